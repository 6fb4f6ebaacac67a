//! Fuzzes the target that `FUZZ_TARGET` names, after writing its seeds. Without that, lists them.
#![no_main]

use std::sync::LazyLock;
use std::{env, fs, process};

use iftkit_fuzz::{TARGETS, Target};

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let Ok(name) = env::var("FUZZ_TARGET") else {
        TARGETS
            .iter()
            .for_each(|target| println!("{}", target.name));
        process::exit(0);
    };
    TARGETS
        .iter()
        .find(|target| target.name == name)
        .expect("no such target")
});

fn write_seeds() {
    let folder = format!("corpus/{}", TARGET.name);
    fs::create_dir_all(&folder).unwrap();
    for (index, seed) in (TARGET.seeds)().into_iter().enumerate() {
        fs::write(format!("{folder}/seed-{index}"), seed).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(init: write_seeds(), |input: &[u8]| (TARGET.run)(input));
