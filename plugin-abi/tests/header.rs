//! The committed C header is what the source gives. `VARISLOT_BLESS=1` writes it anew.

use std::path::Path;

#[test]
fn the_header_has_not_drifted() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let mut generated = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/c_api.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    let path = folder.join("include/varislot.h");
    if std::env::var_os("VARISLOT_BLESS").is_some() {
        std::fs::write(&path, &generated).unwrap();
    }
    assert_eq!(
        std::fs::read_to_string(path).unwrap(),
        String::from_utf8(generated).unwrap()
    );
}
