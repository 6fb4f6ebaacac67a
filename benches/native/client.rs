//! The client's speed, natively.

mod first_visit;

pub fn run() {
    let start = std::time::Instant::now();
    let host = first_visit::Host {
        name: "native",
        read: &|path| std::fs::read(path).ok(),
        milliseconds: &|| start.elapsed().as_secs_f64() * 1000.0,
    };
    println!("{}", first_visit::report(&host));
}
