//! Writes the table of bundled packages: every folder under `go/` that holds Go files.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

type Packages = BTreeMap<String, BTreeMap<String, PathBuf>>;

fn collect(folder: &Path, import_path: &str, packages: &mut Packages) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), format!("{import_path}/{name}").trim_start_matches('/'), packages)?;
        } else if name.ends_with(".go") && !name.ends_with("_test.go") {
            packages.entry(import_path.to_owned()).or_default().insert(name, entry.path());
        }
    }
    Ok(())
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=go");
    let mut packages = Packages::new();
    collect(Path::new("go"), "", &mut packages)?;
    let mut table = String::from("&[\n");
    for (import_path, files) in &packages {
        table += &format!("({import_path:?}, &[\n");
        for (name, path) in files {
            table += &format!(
                "({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))),\n"
            );
        }
        table += "]),\n";
    }
    let out = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("cargo did not set OUT_DIR"))?;
    fs::write(Path::new(&out).join("packages.rs"), table + "]")
}
