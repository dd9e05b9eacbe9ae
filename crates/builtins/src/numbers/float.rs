//! The operators of FLOAT. Where the result would be no number, the term stays as it is.

use rwl_modules::Module;
use rwl_rewrite::{Builtin, Primitive, Role, SymbolId};

use crate::{boxed, inline};

pub fn float(module: &Module, symbol: SymbolId, name: &str, arity: usize) -> Option<Box<dyn Builtin>> {
    let literal =
        module.signature().with_role_in(Role::FloatLiteral, module.signature().argument_kind(symbol, 0))?;
    let unary = |function: fn(f64) -> f64| {
        boxed(move |call| {
            Some(function(call.args[0].as_float()?))
                .filter(|value| !value.is_nan())
                .map(|value| call.theory.float(literal, value))
        })
    };
    let binary = |primitive, function: fn(f64, f64) -> f64| {
        inline(primitive, move |call| {
            let value = function(call.args[0].as_float()?, call.args[1].as_float()?);
            (!value.is_nan()).then(|| call.theory.float(literal, value))
        })
    };
    let comparison = |primitive, holds: fn(&f64, &f64) -> bool| {
        inline(Some(primitive), move |call| {
            call.theory.boolean(holds(&call.args[0].as_float()?, &call.args[1].as_float()?))
        })
    };
    match (name, arity) {
        ("-_", 1) => unary(|a| -a),
        ("abs", 1) => unary(f64::abs),
        ("floor", 1) => unary(f64::floor),
        ("ceiling", 1) => unary(f64::ceil),
        ("sqrt", 1) => unary(f64::sqrt),
        ("exp", 1) => unary(f64::exp),
        ("log", 1) => unary(f64::ln),
        ("sin", 1) => unary(f64::sin),
        ("cos", 1) => unary(f64::cos),
        ("tan", 1) => unary(f64::tan),
        ("asin", 1) => unary(f64::asin),
        ("acos", 1) => unary(f64::acos),
        ("atan", 1) => unary(f64::atan),
        ("_+_", 2) => binary(Some(Primitive::FloatAdd), |a, b| a + b),
        ("_-_", 2) => binary(Some(Primitive::FloatSubtract), |a, b| a - b),
        ("_*_", 2) => binary(Some(Primitive::FloatMultiply), |a, b| a * b),
        ("_/_", 2) => binary(Some(Primitive::FloatDivide), |a, b| if b == 0.0 { f64::NAN } else { a / b }),
        ("_rem_", 2) => binary(None, |a, b| a % b),
        ("_^_", 2) => binary(None, |a, b| if a == 0.0 && b < 0.0 { f64::NAN } else { a.powf(b) }),
        ("min", 2) => binary(None, f64::min),
        ("max", 2) => binary(None, f64::max),
        ("atan", 2) => binary(None, f64::atan2),
        ("_<_", 2) => comparison(Primitive::FloatLess, f64::lt),
        ("_<=_", 2) => comparison(Primitive::FloatLessOrEqual, f64::le),
        ("_>_", 2) => comparison(Primitive::FloatGreater, f64::gt),
        ("_>=_", 2) => comparison(Primitive::FloatGreaterOrEqual, f64::ge),
        _ => None,
    }
}
