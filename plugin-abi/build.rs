fn main() {
    if std::env::var("CARGO_CFG_TARGET_OS").as_deref() == Ok("linux") {
        // Rust's and C++'s runtimes leave thread-exit handlers behind, so the code must stay mapped after dlclose.
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
        println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libvarislot.so");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
