//! What an installed Go's packages may do for a script that is not trusted with `unsafe`.
//!
//! Each package listed here has been read, in every release that the floors fit, for a way by which its callers
//! could forge a pointer or read outside an object, with `reflect` and by racing too.

use std::fmt::Write;

use gyre_syntax::ast::Decl;
use gyre_types::PackageHeader;

use super::{Loader, Origin, Package};

const AUDITED: &[&str] = &[
    // They take only sizes and offsets, or compare addresses.
    "crypto/internal/fips140/alias",
    "debug/elf",
    "internal/saferio",
    "vendor/golang.org/x/crypto/internal/alias",
    // They view numbers as other numbers, within lengths that they have checked.
    "crypto/internal/boring/bbig",
    "crypto/internal/fips140/aes",
    "crypto/internal/fips140/bigmod",
    "crypto/internal/fips140/nistec",
    "crypto/internal/fips140/sha3",
    "crypto/internal/fips140/subtle",
    "debug/pe",
    "internal/strconv",
    // It makes a string of bytes that nothing else holds.
    "internal/stringslite",
    // They do nothing with the pointers that they are given.
    "internal/asan",
    "internal/msan",
    // It would keep the address of an empty string or slice where `reflect` can follow it. Its floor does not.
    "log/slog",
];

/// These hand their callers' slices to raw calls, of which the runtime lets through only those for sockets.
const AUDITED_FOR_NETWORK: &[&str] = &["internal/poll", "internal/syscall/unix", "net", "syscall"];

/// Where the part of Go's `syscall` that a confined script sees is filed. No import path can spell it.
const FACADE: &str = "syscall (confined)";

impl Loader<'_> {
    pub(super) fn may_use_unsafe(&self, package: &Package) -> bool {
        let (allowed, path) = (self.policy.allowed, &*package.import_path);
        let is_audited = AUDITED.contains(&path) || allowed.network && AUDITED_FOR_NETWORK.contains(&path);
        allowed.unsafe_code
            || package.origin == Origin::Installed && is_audited && self.check_release().is_ok()
    }

    /// Go's `syscall` takes addresses as numbers. So a package that may not use `unsafe` gets one that passes on
    /// only the names of the bundled package.
    pub(super) fn syscall_for(&mut self, importer: &Package, whole: PackageHeader) -> PackageHeader {
        if whole.is_trusted || self.may_use_unsafe(importer) {
            return whole;
        }
        if let Some(Ok((facade, _))) = self.located.get(FACADE) {
            return facade.clone();
        }
        let mut text = String::from("package syscall\n\nimport whole \"syscall\"\n\n");
        for file in self.bundled_declarations("syscall") {
            for decl in &file.decls {
                let keyword = match decl {
                    Decl::Const(_) => "const",
                    Decl::Type(_) => "type",
                    Decl::Var(_) | Decl::Func(_) => "var",
                };
                let names = decl.names().into_iter().map(|name| file.names.text(name));
                for name in names.filter(|name| name.starts_with(char::is_uppercase)) {
                    _ = writeln!(text, "{keyword} {name} = whole.{name}");
                }
            }
        }
        let mut facade = Package::new(FACADE, Origin::Generated);
        facade.header.name = whole.name;
        self.add_file(&mut facade, "syscall/confined.go", text.into());
        self.follow_imports(facade)
    }
}
