//! However a file was saved, it gives the result of the clean one.

use crate::run::{Folder, assert_has};

const SPECIFICATION: &str = "--- Un café, señor
mod DÉ is
  protecting NAT .
  sort Die .
  op ⟨_⟩ : Nat -> Die .
  op _⊕_ : Nat Nat -> Nat .
  op initState : -> Die .
  op face : Die -> Nat .
  eq initState = ⟨ 0 ⟩ .
  eq face(⟨ N:Nat ⟩) = N:Nat .
  eq M:Nat ⊕ N:Nat = M:Nat + N:Nat .  *** déjà vu
  rl ⟨ N:Nat ⟩ => ⟨ N:Nat ⊕ 1 ⟩ .
  rl ⟨ N:Nat ⟩ => ⟨ N:Nat ⊕ 2 ⟩ .
endm
load smt
rew [2] in DÉ : initState .
";
const QUERY: &str = "// Un café, señor\nface() = s.rval(\"face(D:Die)\") ;\neval E[ # face() ] ;\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn latin1_comments(text: &str) -> Vec<u8> {
    let (comment, rest) = text.split_once('\n').unwrap();
    comment.chars().map(|letter| letter as u8).chain(*b"\n").chain(rest.bytes()).collect()
}

fn savings(text: &str) -> [(&'static str, Vec<u8>); 11] {
    let marked = format!("\u{feff}{text}");
    [
        ("a byte-order mark", marked.clone().into()),
        ("UTF-16 from Windows", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("big-endian UTF-16", utf16(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16", utf16(text, u16::to_le_bytes)),
        ("Latin-1 comments", latin1_comments(text)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("a final comment with no newline", format!("{text}{}", text.lines().next().unwrap()).into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
    ]
}

#[test]
fn specifications() {
    let folder = Folder::with(&[("die.rules", SPECIFICATION)]);
    let clean = folder.expect(0, "die.rules");
    assert_has(&clean, &["result Die: ⟨ 3 ⟩"]);
    for (how, bytes) in savings(SPECIFICATION) {
        folder.write("die.rules", bytes);
        assert_eq!(folder.expect(0, "die.rules"), clean, "with {how}");
    }
}

#[test]
fn queries() {
    let folder = Folder::with(&[
        ("die.rules", SPECIFICATION),
        ("face.quatex", QUERY),
        ("outer.quatex", "import \"face.quatex\" ;"),
    ]);
    let estimate = |file| folder.expect(0, &format!("smc die.rules {file} --module DÉ --samples 50"));
    let clean = estimate("face.quatex");
    assert_has(&clean, &["= 1.", "50 samples"]);
    for (how, bytes) in savings(QUERY) {
        folder.write("face.quatex", bytes);
        assert_eq!([estimate("face.quatex"), estimate("outer.quatex")], [&*clean; 2], "with {how}");
    }
}

#[test]
fn errors_keep_their_place() {
    let folder = Folder::with(&[]);
    for (how, bytes) in savings("--- café\n\nred in STRING : \"é\" + wrong .\n") {
        folder.write("bad.rules", bytes);
        assert!(folder.expect(1, "bad.rules").contains("bad.rules:3:23"), "with {how}");
    }
}

#[test]
fn paths_with_spaces() {
    let folder = Folder::with(&[
        ("my models/le dé.rules", SPECIFICATION),
        ("my models/a query.quatex", QUERY),
        ("my models/all three.rules", "load le dé\nload \"le dé.rules\"\nload le\\ dé\n"),
    ]);
    assert_eq!(folder.expect(0, "'my models/all three.rules'").matches("result Die").count(), 3);
    let output =
        folder.expect(0, "smc 'my models/le dé.rules' 'my models/a query.quatex' --module DÉ --samples 50");
    assert_has(&output, &["50 samples"]);
}
