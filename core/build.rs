fn main() {
    const SOURCE: &str = "src/solve/run_highs.cpp";
    println!("cargo::rerun-if-changed={SOURCE}");
    cc::Build::new()
        .cpp(true)
        .file(SOURCE)
        .warnings_into_errors(true)
        .compile("varislot_run_highs");
}
