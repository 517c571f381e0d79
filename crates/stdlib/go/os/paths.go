package os

import (
	"errors"
	"internal/sys"
	"io"
	"math/rand/v2"
	"path"
	"strconv"
	"strings"
	"syscall"
	"time"
)

const (
	PathSeparator     = '/'
	PathListSeparator = ':'
	DevNull           = "/dev/null"
)

func IsPathSeparator(c uint8) bool { return c == PathSeparator }

func Chdir(dir string) error { return pathError("chdir", dir, sys.Chdir(dir)) }
func Chmod(name string, mode FileMode) error {
	return pathError("chmod", name, sys.Chmod(name, systemMode(mode)))
}
func Mkdir(name string, perm FileMode) error {
	return pathError("mkdir", name, sys.Mkdir(name, systemMode(perm)))
}
func Chown(name string, uid, gid int) error {
	return located("chown", name, syscall.Chown(name, uid, gid))
}
func Lchown(name string, uid, gid int) error {
	return located("lchown", name, syscall.Lchown(name, uid, gid))
}
func Truncate(name string, size int64) error {
	return pathError("truncate", name, sys.Truncate(name, size))
}

func Link(oldname, newname string) error {
	return linkError("link", oldname, newname, syscall.Link(oldname, newname))
}

func Symlink(oldname, newname string) error {
	return linkError("symlink", oldname, newname, syscall.Symlink(oldname, newname))
}

func Readlink(name string) (string, error) {
	target, result := sys.Readlink(name)
	return target, pathError("readlink", name, result)
}

func Rename(oldpath, newpath string) error {
	// Unlike the system, Go never replaces a directory.
	if target, err := Lstat(newpath); err == nil && target.IsDir() {
		if source, err := Lstat(oldpath); err == nil && (oldpath == newpath || !SameFile(source, target)) {
			return linkError("rename", oldpath, newpath, syscall.EEXIST)
		}
	}
	return linkError("rename", oldpath, newpath, syscall.Rename(oldpath, newpath))
}

func Chtimes(name string, atime time.Time, mtime time.Time) error {
	const unchanged = 1<<30 - 2
	var times []int64
	for _, t := range []time.Time{atime, mtime} {
		if t.IsZero() {
			times = append(times, 0, unchanged)
		} else {
			times = append(times, t.Unix(), int64(t.Nanosecond()))
		}
	}
	return pathError("chtimes", name, sys.SetTimes(name, times))
}

func Getwd() (dir string, err error) {
	// The shell's name for it may go through links, and is preferred.
	if dir = Getenv("PWD"); path.IsAbs(dir) {
		named, _ := Stat(dir)
		if actual, _ := Stat("."); SameFile(named, actual) {
			return dir, nil
		}
	}
	dir, err = syscall.Getwd()
	return dir, NewSyscallError("getwd", err)
}

func Remove(name string) error {
	err := syscall.Unlink(name)
	if err != nil {
		if asDirectory := syscall.Rmdir(name); asDirectory != syscall.ENOTDIR {
			err = asDirectory
		}
	}
	return located("remove", name, err)
}

func RemoveAll(path string) error {
	if strings.HasSuffix("/"+path, "/.") {
		return located("RemoveAll", path, syscall.EINVAL)
	}
	if trimmed := strings.TrimRight(path, "/"); trimmed != "" {
		path = trimmed
	}
	err := Remove(path)
	if errors.Is(err, syscall.ENOTEMPTY) {
		err = errno(sys.RemoveTree(path))
	}
	if IsNotExist(err) {
		return nil
	}
	return located("unlinkat", path, cause(err))
}

func MkdirAll(path string, perm FileMode) error { return makeAll(path, perm, Stat, Mkdir) }

func makeAll(dir string, perm FileMode, stat func(string) (FileInfo, error), mkdir func(string, FileMode) error) error {
	if info, err := stat(dir); err == nil && info.IsDir() {
		return nil
	} else if err == nil {
		return located("mkdir", dir, syscall.ENOTDIR)
	}
	if parent, _ := path.Split(strings.TrimRight(dir, "/")); len(parent) > 1 {
		if err := makeAll(parent[:len(parent)-1], perm, stat, mkdir); err != nil {
			return err
		}
	}
	err := mkdir(dir, perm)
	if info, _ := stat(dir); info != nil && info.IsDir() {
		return nil
	}
	return err
}

func ReadFile(name string) ([]byte, error) { return readWhole(Open(name)) }

func readWhole(f *File, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	defer f.Close()
	var status syscall.Stat_t
	syscall.Fstat(f.fd, &status)
	// The spare byte shows the end without growing. Files in /proc have no size, and need one big read.
	data := make([]byte, max(status.Size+1, 512))
	n, err := io.ReadFull(f, data)
	if err == nil {
		rest, err := io.ReadAll(f)
		return append(data, rest...), err
	} else if err == io.EOF || err == io.ErrUnexpectedEOF {
		err = nil
	}
	return data[:n], err
}

const replacing = O_WRONLY | O_CREATE | O_TRUNC

func WriteFile(name string, data []byte, perm FileMode) error {
	f, err := OpenFile(name, replacing, perm)
	if err != nil {
		return err
	}
	return f.writeAndClose(data)
}

func (f *File) writeAndClose(data []byte) error {
	_, err := f.Write(data)
	if closing := f.Close(); err == nil {
		return closing
	}
	return err
}

func TempDir() string {
	if dir := Getenv("TMPDIR"); dir != "" {
		return dir
	}
	return "/tmp"
}

func within(dir, name string) string { return strings.TrimSuffix(dir, "/") + "/" + name }

// createUnique tries random names until create finds one free.
func createUnique(op, dir, pattern string, create func(name string) error) (name string, err error) {
	if strings.Contains(pattern, "/") {
		return "", located(op, pattern, errors.New("pattern contains path separator"))
	}
	if dir == "" {
		dir = TempDir()
	}
	prefix, suffix := pattern, ""
	if star := strings.LastIndexByte(pattern, '*'); star >= 0 {
		prefix, suffix = pattern[:star], pattern[star+1:]
	}
	for range 10000 {
		name = within(dir, prefix+strconv.Itoa(int(rand.Uint32()))+suffix)
		if err = create(name); err == nil {
			return name, nil
		} else if !IsExist(err) {
			break
		}
	}
	return "", err
}

func CreateTemp(dir, pattern string) (f *File, err error) {
	_, err = createUnique("createtemp", dir, pattern, func(name string) error {
		f, err = OpenFile(name, O_RDWR|O_CREATE|O_EXCL, 0o600)
		return err
	})
	return f, err
}

func MkdirTemp(dir, pattern string) (string, error) {
	name, err := createUnique("mkdirtemp", dir, pattern, func(name string) error { return Mkdir(name, 0o700) })
	if IsNotExist(err) && dir != "" {
		_, err = Stat(dir)
	}
	return name, err
}
