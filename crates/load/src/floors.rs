//! Floors: what gyre lays under a package that stands on Go's runtime or on assembly.
//!
//! A floor is Go source that joins the package. Whatever it declares takes the place of the package's own
//! declaration of that name, so the rest of the package runs as it was written.

use gyre_syntax::ast::{Decl, File, Import, Tree};
use gyre_syntax::{Name, SourceFile};
use rustc_hash::FxHashSet;

use super::{Loader, Origin, Package, default_name};

pub(super) struct Floor {
    path: &'static str,
    origin: Origin,
    text: &'static str,
    /// Files of the bundled package with this path, which join too.
    bundled: &'static [&'static str],
    /// More of them, for a program whose raw calls are confined to sockets.
    bundled_if_confined: &'static [&'static str],
    /// The package's files that nothing is left of.
    left_out: &'static [&'static str],
}

const fn floor(path: &'static str, origin: Origin, text: &'static str) -> Floor {
    Floor { path, origin, text, bundled: &[], bundled_if_confined: &[], left_out: &[] }
}

const FLOORS: &[Floor] = &[
    floor("crypto/ecdh", Origin::Installed, include_str!("../floors/x25519.go")),
    floor("crypto/internal/fips140/aes", Origin::Installed, include_str!("../floors/aes.go")),
    floor("crypto/internal/fips140/aes/gcm", Origin::Installed, include_str!("../floors/gcm.go")),
    floor("crypto/internal/fips140/ecdsa", Origin::Installed, include_str!("../floors/ecdsa.go")),
    floor("crypto/internal/fips140/ed25519", Origin::Installed, include_str!("../floors/ed25519.go")),
    floor("crypto/internal/fips140/nistec", Origin::Installed, include_str!("../floors/p256.go")),
    floor("crypto/internal/fips140/sha3", Origin::Installed, include_str!("../floors/sha3.go")),
    floor("crypto/tls", Origin::Installed, include_str!("../floors/tls.go")),
    floor("golang.org/x/sys/cpu", Origin::User, include_str!("../floors/cpu.go")),
    floor("golang.org/x/sys/unix", Origin::User, include_str!("../floors/unix.go")),
    floor("internal/cpu", Origin::Installed, include_str!("../floors/cpu.go")),
    floor("internal/poll", Origin::Installed, include_str!("../floors/poll.go")),
    floor("internal/stringslite", Origin::Installed, include_str!("../floors/stringslite.go")),
    floor("log/slog", Origin::Installed, include_str!("../floors/slog.go")),
    floor("net", Origin::Installed, include_str!("../floors/net.go")),
    floor("runtime/metrics", Origin::Installed, include_str!("../floors/metrics.go")),
    floor("runtime/pprof", Origin::Installed, include_str!("../floors/pprof.go")),
    floor(
        "vendor/golang.org/x/crypto/chacha20poly1305",
        Origin::Installed,
        include_str!("../floors/chacha.go"),
    ),
    floor("vendor/golang.org/x/sys/cpu", Origin::Installed, include_str!("../floors/cpu.go")),
    Floor {
        bundled: &["environment.go", "paths.go", "results.go", "spawn.go", "transfers.go"],
        bundled_if_confined: &["files.go", "identity.go"],
        left_out: &["env_unix.go"],
        ..floor("syscall", Origin::Installed, include_str!("../floors/syscall.go"))
    },
];

/// A declaration's name, after its receiver's type if it has one.
type Replaceable = (Option<String>, Name);

fn replaceable(source: &SourceFile, tree: &Tree, decl: &Decl) -> Option<Replaceable> {
    match decl {
        Decl::Func(func) => {
            let receiver = func.receiver.as_ref().map(|field| source.snippet(tree[field.ty].span).to_owned());
            Some((receiver, func.name.name))
        }
        Decl::Var(spec) if spec.names.len() == 1 => Some((None, spec.names[0].name)),
        _ => None,
    }
}

fn remove_declarations(file: &mut File, names: &FxHashSet<Replaceable>) {
    let is_replaced = |decl: &mut Decl| {
        replaceable(&file.source, &file.tree, decl).is_some_and(|name| names.contains(&name))
    };
    let removed: Vec<Decl> = file.decls.extract_if(.., is_replaced).collect();
    if removed.is_empty() {
        return;
    }
    let (source, text) = (&file.source, file.source.text());
    let is_in_use = |at: usize| {
        let (pos, line_start) = (source.pos(at), text[..at].rfind('\n').unwrap_or(0));
        let was_removed =
            |decl: &Decl| matches!(decl, Decl::Func(func) if (func.span.start..func.span.end).contains(&pos));
        !text[line_start..at].contains("//") && !removed.iter().any(was_removed)
    };
    let is_needed = |import: &Import| {
        let name = import.name.map_or(default_name(&import.path), |ident| file.names.text(ident.name));
        let qualifier = format!("{name}.");
        matches!(name, "_" | ".") || text.match_indices(&qualifier).any(|(at, _)| is_in_use(at))
    };
    file.imports.retain(is_needed);
}

impl Loader<'_> {
    pub(super) fn floor_of(&self, package: &Package) -> Option<&'static Floor> {
        let is_its_own = |floor: &&Floor| floor.path == package.import_path && floor.origin == package.origin;
        let floor = FLOORS.iter().find(is_its_own)?;
        // Of a bundled package, only Go's tests are read.
        let is_bundled = self.catalogue.trusted(floor.path).is_some();
        (!is_bundled && (floor.origin == Origin::User || self.check_release().is_ok())).then_some(floor)
    }

    pub(super) fn lay_floor(&self, package: &mut Package, floor: &Floor) {
        let is_among = |names: &[&str], path: &str| names.contains(&path.rsplit('/').next().unwrap_or(path));
        package.files.retain(|file| !is_among(floor.left_out, file.source.path()));
        let own = package.files.len();
        self.add_file(package, &format!("{}/floor.go", floor.path), floor.text.into());
        for (name, text) in self.policy.bundle.files(floor.path) {
            if is_among(floor.bundled, &name)
                || !self.policy.allowed.unsafe_code && is_among(floor.bundled_if_confined, &name)
            {
                self.add_file(package, &name, text.into_owned().into());
            }
        }
        let (own, added) = package.files.split_at_mut(own);
        let mut names = FxHashSet::default();
        for file in added {
            names.extend(file.decls.iter().filter_map(|decl| replaceable(&file.source, &file.tree, decl)));
        }
        own.iter_mut().for_each(|file| remove_declarations(file, &names));
    }
}
