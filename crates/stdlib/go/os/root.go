package os

import (
	"errors"
	"io"
	"io/fs"
	"path"
	"strings"
	"syscall"
	"time"
)

var (
	errPathEscapes = errors.New("path escapes from parent")
	errMode        = errors.New("unsupported file mode")
)

// Root confines names to a directory, by resolving their links itself. Unlike Go's, it does not follow the
// directory when it is renamed, or guard against another process that swaps in a link meanwhile.
type Root struct {
	name, dir string
	closed    bool
}

func OpenRoot(name string) (*Root, error) {
	info, err := Stat(name)
	if err == nil && !info.IsDir() {
		err = syscall.ENOTDIR
	}
	dir := name
	if err == nil && !path.IsAbs(name) {
		dir, err = syscall.Getwd()
		dir = within(dir, name)
	}
	if err != nil {
		return nil, located("open", name, cause(err))
	}
	return &Root{name: name, dir: dir}, nil
}

func OpenInRoot(dir, name string) (*File, error) {
	root, err := OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	return root.Open(name)
}

func (r *Root) Name() string { return r.name }

func (r *Root) Close() error {
	r.closed = true
	return nil
}

// resolve returns a path with no link in it, but for the last element unless follow is set.
func (r *Root) resolve(name string, follow bool) (string, error) {
	if r.closed {
		return "", ErrClosed
	} else if name == "" {
		return "", errors.New("empty path")
	}
	inside := "."
	for links := 0; name != ""; {
		element, rest, more := strings.Cut(name, "/")
		if element == "" || element == ".." && inside == "." {
			return "", errPathEscapes
		}
		next := path.Join(inside, element)
		name = strings.TrimLeft(rest, "/")
		if target, err := Readlink(within(r.dir, next)); err == nil && (follow || more) {
			if links++; links > 8 {
				return "", syscall.ELOOP
			}
			if more {
				target += "/"
			}
			name = target + name
		} else if _, err := Lstat(within(r.dir, next) + "/"); more && err != nil && (name != "" || !IsNotExist(err)) {
			return "", cause(err)
		} else {
			inside = next
		}
	}
	return within(r.dir, inside), nil
}

// inRoot applies an operation to the resolved name, and words its error as Root's methods do.
func inRoot[T any](r *Root, op, name string, follow bool, operation func(string) (T, error)) (result T, err error) {
	resolved, err := r.resolve(name, follow)
	if err == nil {
		result, err = operation(resolved)
	}
	return result, located(op, name, cause(err))
}

func (r *Root) do(op, name string, follow bool, operation func(string) error) error {
	_, err := inRoot(r, op, name, follow, func(resolved string) (any, error) { return nil, operation(resolved) })
	return err
}

func (r *Root) doBoth(op, oldname, newname string, operation func(old, new string) error) error {
	err := r.do(op, oldname, false, func(old string) error {
		return r.do(op, newname, false, func(new string) error { return operation(old, new) })
	})
	return linkError(op, oldname, newname, cause(err))
}

func (r *Root) Open(name string) (*File, error) { return r.OpenFile(name, O_RDONLY, 0) }

func (r *Root) Create(name string) (*File, error) {
	return r.OpenFile(name, O_RDWR|O_CREATE|O_TRUNC, 0o666)
}

func (r *Root) OpenFile(name string, flag int, perm FileMode) (*File, error) {
	return inRoot(r, "openat", name, flag&O_EXCL == 0, func(resolved string) (*File, error) {
		if perm != perm.Perm() {
			return nil, errMode
		}
		f, err := OpenFile(resolved, flag|syscall.O_NOFOLLOW, perm)
		if err == nil {
			f.name = within(r.name, name)
		}
		return f, err
	})
}

func (r *Root) OpenRoot(name string) (*Root, error) {
	inner, err := inRoot(r, "openat", name, true, OpenRoot)
	if err == nil {
		inner.name = within(r.name, name)
	}
	return inner, err
}

func (r *Root) Stat(name string) (FileInfo, error) {
	info, err := inRoot(r, "statat", name, true, Lstat)
	if err == nil {
		info.(*fileStat).name = path.Base(name)
	}
	return info, err
}

func (r *Root) Lstat(name string) (FileInfo, error) { return inRoot(r, "statat", name, false, Lstat) }
func (r *Root) Readlink(name string) (string, error) {
	return inRoot(r, "readlinkat", name, false, Readlink)
}
func (r *Root) ReadFile(name string) ([]byte, error) { return readWhole(r.Open(name)) }
func (r *Root) Remove(name string) error             { return r.do("removeat", name, false, Remove) }
func (r *Root) Link(oldname, newname string) error   { return r.doBoth("linkat", oldname, newname, Link) }
func (r *Root) Rename(oldname, newname string) error {
	return r.doBoth("renameat", oldname, newname, Rename)
}

func (r *Root) MkdirAll(name string, perm FileMode) error {
	return makeAll(name, perm, r.Stat, r.Mkdir)
}

func (r *Root) RemoveAll(name string) error {
	if err := r.do("RemoveAll", strings.TrimRight(name, "/"), false, RemoveAll); !IsNotExist(err) {
		return err
	}
	return nil
}

func (r *Root) WriteFile(name string, data []byte, perm FileMode) error {
	f, err := r.OpenFile(name, replacing, perm)
	if err != nil {
		return err
	}
	return f.writeAndClose(data)
}

func (r *Root) Mkdir(name string, perm FileMode) error {
	return r.do("mkdirat", name, false, func(p string) error {
		if perm != perm.Perm() {
			return errMode
		}
		return Mkdir(p, perm)
	})
}

func (r *Root) Chmod(name string, mode FileMode) error {
	return r.do("chmodat", name, true, func(p string) error { return Chmod(p, mode) })
}

func (r *Root) Chown(name string, uid, gid int) error {
	return r.do("chownat", name, true, func(p string) error { return Lchown(p, uid, gid) })
}

func (r *Root) Lchown(name string, uid, gid int) error {
	return r.do("lchownat", name, false, func(p string) error { return Lchown(p, uid, gid) })
}

func (r *Root) Chtimes(name string, atime time.Time, mtime time.Time) error {
	return r.do("chtimesat", name, true, func(p string) error { return Chtimes(p, atime, mtime) })
}

func (r *Root) Symlink(oldname, newname string) error {
	err := r.do("symlinkat", newname, false, func(p string) error { return Symlink(oldname, p) })
	return linkError("symlinkat", oldname, newname, cause(err))
}

// dirFS is a directory, or a Root, as an fs.FS.
type dirFS struct {
	dir  string
	root *Root
}

func DirFS(dir string) fs.FS { return dirFS{dir: dir} }
func (r *Root) FS() fs.FS    { return dirFS{root: r} }

func inDirFS[T any](d dirFS, op, name string, follow bool, operation func(string) (T, error)) (result T, err error) {
	switch {
	case !fs.ValidPath(name) || strings.Contains(name, "\x00"):
		err = ErrInvalid
	case d.root != nil:
		return inRoot(d.root, op, name, follow, operation)
	case d.dir == "":
		err = errors.New("os: DirFS with empty root")
	default:
		result, err = operation(within(d.dir, name))
		if failed, ok := err.(*PathError); ok {
			op, err = failed.Op, failed.Err
		}
	}
	return result, located(op, name, err)
}

func (d dirFS) Open(name string) (fs.File, error) {
	f, err := inDirFS(d, "open", name, true, Open)
	if err != nil {
		return nil, err
	}
	return f, nil
}

func (d dirFS) ReadFile(name string) ([]byte, error) {
	return inDirFS(d, "readfile", name, true, ReadFile)
}
func (d dirFS) ReadDir(name string) ([]DirEntry, error) {
	return inDirFS(d, "readdir", name, true, ReadDir)
}
func (d dirFS) Stat(name string) (FileInfo, error)  { return inDirFS(d, "stat", name, true, Stat) }
func (d dirFS) Lstat(name string) (FileInfo, error) { return inDirFS(d, "lstat", name, false, Lstat) }
func (d dirFS) ReadLink(name string) (string, error) {
	return inDirFS(d, "readlink", name, false, Readlink)
}

func CopyFS(dir string, fsys fs.FS) error {
	return fs.WalkDir(fsys, ".", func(name string, entry DirEntry, err error) error {
		if err != nil {
			return err
		} else if !fs.ValidPath(name) {
			return located("CopyFS", name, ErrInvalid)
		}
		switch destination := within(dir, name); entry.Type() {
		case 0:
			return copyFile(destination, fsys, name)
		case ModeDir:
			return MkdirAll(destination, 0o777)
		case ModeSymlink:
			target, err := fs.ReadLink(fsys, name)
			if err != nil {
				return err
			}
			return Symlink(target, destination)
		}
		return located("CopyFS", name, ErrInvalid)
	})
}

func copyFile(destination string, fsys fs.FS, name string) error {
	source, err := fsys.Open(name)
	if err != nil {
		return err
	}
	defer source.Close()
	info, err := source.Stat()
	if err != nil {
		return err
	}
	f, err := OpenFile(destination, O_WRONLY|O_CREATE|O_EXCL, 0o666|info.Mode().Perm())
	if err != nil {
		return err
	}
	if _, err = io.Copy(f, source); err != nil {
		f.Close()
		return located("Copy", destination, err)
	}
	return f.Close()
}
