//! Fuzzes the target that `FUZZ_TARGET` names, after writing its seeds. Without that, lists them.
#![no_main]

mod mutate;

use std::sync::LazyLock;
use std::{env, fs, panic, process};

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

/// The encoder recovers from a panic in a subsetting library, so one there is a finding only if it
/// gets out of the target. One in our own code always is.
fn let_dependencies_unwind() {
    panic::set_hook(Box::new(|panic| {
        eprintln!("{panic}");
        let file = panic.location().map_or("", |location| location.file());
        if !file.contains("/registry/") {
            process::abort();
        }
    }));
}

fn prepare() {
    write_seeds();
    let_dependencies_unwind();
}

libfuzzer_sys::fuzz_target!(init: prepare(), |input: &[u8]| (TARGET.run)(input));

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let mut rng = fastrand::Rng::with_seed(seed.into());
    if rng.u8(..3) == 0 || str::from_utf8(&data[..size]).is_ok() {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    }
    mutate::change_fields(&mut data[..size], &mut rng);
    size
});
