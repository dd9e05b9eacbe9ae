//! Assembling one function: registers, labels and out-of-line blocks.

use std::sync::OnceLock;

use hashbrown::HashMap;

use super::Compiler;
use crate::ir::{Function, FunctionId, Instr, Label, Reg, Service, Test};
use crate::{SymbolId, Term};

/// What is known about a register's term wherever it is set.
#[derive(Clone, Copy, Default)]
pub struct Register {
    /// It outlives the function, so it needs no count of its own.
    pub stable: bool,
    /// It is never a node.
    pub immediate: bool,
    /// The free node that it is an argument of, that node's arity, and which argument.
    pub parent: Option<(Reg, usize, usize)>,
}

enum Item {
    Label(Label),
    Instr(Instr),
}

#[derive(Default)]
pub struct Emitter {
    current: Vec<Item>,
    out_of_line: Vec<Item>,
    labels: u32,
    pub registers: Vec<Register>,
    most_registers: usize,
    most_operands: usize,
    /// One register per position, so that equations can share what they compute from it.
    pub positions: HashMap<(Reg, SymbolId, usize), Reg>,
}

/// The operands of a service.
#[derive(Default)]
pub struct Operands<'a> {
    pub borrowed: &'a [Reg],
    pub taken: &'a [Reg],
    pub results: &'a [Reg],
}

impl Compiler<'_> {
    pub(super) fn emit(&mut self, instr: Instr) {
        self.out.current.push(Item::Instr(instr));
    }

    pub(super) fn label(&mut self) -> Label {
        self.out.labels += 1;
        self.out.labels - 1
    }

    pub(super) fn place(&mut self, label: Label) {
        self.out.current.push(Item::Label(label));
    }

    pub(super) fn here(&mut self) -> Label {
        let label = self.label();
        self.place(label);
        label
    }

    /// Emits a block out of line. It must end in a jump or a return.
    pub(super) fn aside(&mut self, block: impl FnOnce(&mut Self)) -> Label {
        let outer = std::mem::take(&mut self.out.current);
        let label = self.here();
        block(self);
        let mut inner = std::mem::replace(&mut self.out.current, outer);
        self.out.out_of_line.append(&mut inner);
        label
    }

    pub(super) fn register_with(&mut self, facts: Register) -> Reg {
        self.out.registers.push(facts);
        self.out.most_registers = self.out.most_registers.max(self.out.registers.len());
        self.out.registers.len() as Reg - 1
    }

    pub(super) fn register(&mut self) -> Reg {
        self.register_with(Register::default())
    }

    pub(super) fn immediate_register(&mut self) -> Reg {
        self.register_with(Register { stable: true, immediate: true, parent: None })
    }

    pub(super) fn facts(&self, reg: Reg) -> Register {
        self.out.registers[reg as usize]
    }

    pub(super) fn word(&mut self, immediate: &Term) -> Reg {
        let dst = self.immediate_register();
        self.emit(Instr::Word { dst, word: immediate.word() });
        dst
    }

    /// The register of an argument of the free node in `node`.
    pub(super) fn argument(&mut self, node: Reg, symbol: SymbolId, index: usize) -> Reg {
        self.out.positions.get(&(node, symbol, index)).copied().unwrap_or_else(|| {
            let parent = Some((node, self.theory.signature().symbol(symbol).arity(), index));
            self.register_with(Register { stable: self.facts(node).stable, immediate: false, parent })
        })
    }

    pub(super) fn retain(&mut self, reg: Reg) {
        if !self.facts(reg).immediate {
            self.emit(Instr::Retain(reg));
        }
    }

    pub(super) fn release(&mut self, reg: Reg) {
        if !self.facts(reg).immediate {
            self.emit(Instr::Release(reg));
        }
    }

    pub(super) fn test(&mut self, term: Reg, test: Test, otherwise: Label) {
        self.emit(Instr::Test { term, test, expect: true, otherwise });
    }

    pub(super) fn test_symbol(&mut self, term: Reg, symbol: SymbolId, otherwise: Label) {
        let next = self.label();
        self.emit(Instr::Switch { term, cases: [(symbol, next)].into(), otherwise });
        self.place(next);
    }

    pub(super) fn service(&mut self, service: Service, operands: Operands, otherwise: Option<Label>) {
        let Operands { borrowed, taken, results } = operands;
        let operands: Box<[Reg]> = [borrowed, taken, results].concat().into();
        self.out.most_operands = self.out.most_operands.max(operands.len());
        let (borrowed, taken) = (borrowed.len() as u32, taken.len() as u32);
        let (server, service) = (crate::native::server(&service), Box::new(service));
        self.emit(Instr::Service { service, server, operands, borrowed, taken, otherwise });
    }

    /// A service that cannot fail and gives one result.
    pub(super) fn compute(&mut self, service: Service, borrowed: &[Reg], taken: &[Reg]) -> Reg {
        let result = self.register();
        self.service(service, Operands { borrowed, taken, results: &[result] }, None);
        result
    }

    pub(super) fn finish(self, id: Option<FunctionId>, parameters: usize) -> Function {
        let Emitter { current, out_of_line, labels, most_registers, most_operands, .. } = self.out;
        let mut places = vec![0; labels as usize];
        let mut code = Vec::new();
        let seldom = out_of_line.iter().filter(|item| matches!(item, Item::Instr(_))).count();
        let mut items = current.into_iter().chain(out_of_line).peekable();
        while let Some(item) = items.next() {
            match (item, items.peek()) {
                (Item::Label(label), _) => places[label as usize] = code.len() as u32,
                (Item::Instr(Instr::Jump(target)), Some(Item::Label(next))) if target == *next => {}
                (Item::Instr(instr), _) => code.push(instr),
            }
        }
        Function {
            id,
            parameters: parameters as u32,
            registers: most_registers as u32,
            operands: most_operands as u32,
            patience: self.program.patience(&code).into(),
            out_of_line: code.len().saturating_sub(seldom) as u32,
            code: code.into(),
            labels: places.into(),
            is_resident: false,
            native: OnceLock::new(),
        }
    }
}
