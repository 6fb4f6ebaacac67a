//! Input past each kind of limit, given to the command under a cap on memory and processor time.
#![cfg(target_os = "linux")]

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::conformance::fixture::*;

/// 512 MiB of address space and 10 seconds. The system kills a command that needs more.
const CAPS: &str = "ulimit -v 524288 && ulimit -t 10";

fn refusal(folder: &Path, arguments: &str) -> String {
    let output = Command::new("sh")
        .args(["-c", &format!("{CAPS} && exec \"$0\" {arguments}")])
        .arg(env!("CARGO_BIN_EXE_iftkit"))
        // Each thread reserves address space of its own.
        .env("RAYON_NUM_THREADS", "1")
        .current_dir(folder)
        .output()
        .unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{arguments}: {message}");
    message
}

#[test]
fn input_past_a_limit_is_refused_by_its_name() {
    let root = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| fs::write(root.path().join(name), bytes).unwrap();
    let write_map = |name: &str, map: &[u8]| write(name, &font_file(&[("IFT ", map)]));

    let huge = fs::File::create(root.path().join("huge")).unwrap();
    huge.set_len(1 << 32).unwrap();
    let bombed = Map {
        template: b"\x04bomb".to_vec(),
        ..map(1, GLYPH_KEYED, &[entry("a")])
    };
    write_map("bombed.ttf", &bombed.bytes());
    write("bomb", &bomb());
    let mut crowded = map(1, FULL, &[]).bytes();
    crowded[22..25].fill(0xFF);
    write_map("crowded.ttf", &crowded);
    write_map("deep.ttf", &ladder(1001).bytes());
    write("font.ttf", font_test_data::NOTOSERIF_AUTOHINT_SHAPING);
    let rules = b"lookup l { sub f' lookup l; } l; feature ccmp { lookup l; } ccmp;";
    write("loop.fea", rules);
    let segments = (65..105).map(|c| format!("non_glyph_codepoint_segmentation {{ values: {c} }}"));
    write("wide.txtpb", String::from_iter(segments).as_bytes());

    for (arguments, limit) in [
        ("encode huge -o out", "268435456 bytes in a file"),
        ("inspect huge", "268435456 bytes in a file"),
        ("encode font.ttf --plan huge -o out", "limit of"),
        ("extend bombed.ttf --all -o out", "bytes of decoded"),
        ("inspect bomb", "bytes of decoded"),
        ("extend crowded.ttf --all -o out", "200000 entries"),
        ("verify font.ttf crowded.ttf", "200000 entries"),
        ("extend deep.ttf --all -o out", "1000 levels"),
        ("inspect deep.ttf", "1000 levels"),
        (
            "shape font.ttf --text f --steps --rules loop.fea",
            "64 nested",
        ),
        ("encode font.ttf --plan wide.txtpb -o out", "4096 nodes"),
    ] {
        let message = refusal(root.path(), arguments);
        assert!(message.contains(limit), "{arguments}: {message}");
        assert!(!root.path().join("out").exists(), "{arguments}");
    }
}
