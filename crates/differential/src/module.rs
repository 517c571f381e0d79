//! The Go module that runs some programs.

use std::path::Path;
use std::{fmt, fs, io};

use crate::program::Program;

const SUPPORT: [(&str, &str); 7] = [
    ("go.mod", "module generated\n\ngo 1.26\n"),
    ("prelude.go", include_str!("go/prelude.go")),
    ("order.go", include_str!("go/order.go")),
    ("kernels.go", include_str!("go/kernels.go")),
    ("lending.go", include_str!("go/lending.go")),
    ("nil.go", include_str!("go/nil.go")),
    ("view/view.go", include_str!("go/view.go")),
];

/// It prints a line for each program. Its text is `main.go`, the only file that varies.
pub struct Module {
    main: String,
}

impl Module {
    pub fn new(programs: &[Program]) -> Module {
        let functions: String = programs.iter().map(|program| format!("\n{program}")).collect();
        let imports: String = [("math.", "math"), ("view.", "generated/view")]
            .iter()
            .filter(|(qualifier, _)| functions.contains(qualifier))
            .map(|(_, path)| format!("\nimport \"{path}\"\n"))
            .collect();
        let calls: String =
            programs.iter().map(|Program { seed, .. }| format!("\trun({seed}, program{seed})\n")).collect();
        Module { main: format!("package main\n{imports}{functions}\nfunc main() {{\n{calls}}}\n") }
    }

    pub fn write(&self, folder: &Path) -> io::Result<()> {
        fs::create_dir_all(folder.join("view"))?;
        fs::write(folder.join("main.go"), &self.main)?;
        SUPPORT.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))
    }
}

impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.main)
    }
}
