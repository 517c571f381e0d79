package os

import (
	"internal/sys"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"syscall"
	"time"
)

type (
	DirEntry = fs.DirEntry
	FileInfo = fs.FileInfo
	FileMode = fs.FileMode
)

const (
	ModeDir        = fs.ModeDir
	ModeAppend     = fs.ModeAppend
	ModeExclusive  = fs.ModeExclusive
	ModeTemporary  = fs.ModeTemporary
	ModeSymlink    = fs.ModeSymlink
	ModeDevice     = fs.ModeDevice
	ModeNamedPipe  = fs.ModeNamedPipe
	ModeSocket     = fs.ModeSocket
	ModeSetuid     = fs.ModeSetuid
	ModeSetgid     = fs.ModeSetgid
	ModeCharDevice = fs.ModeCharDevice
	ModeSticky     = fs.ModeSticky
	ModeIrregular  = fs.ModeIrregular
	ModeType       = fs.ModeType
	ModePerm       = fs.ModePerm
)

// specialBits lists the modes for the system's bits 0o1000, 0o2000 and 0o4000.
var specialBits = [...]FileMode{ModeSticky, ModeSetgid, ModeSetuid}

func systemMode(mode FileMode) uint32 {
	bits := uint32(mode & ModePerm)
	for i, special := range specialBits {
		if mode&special != 0 {
			bits |= 0o1000 << i
		}
	}
	return bits
}

func portableMode(bits uint32) FileMode {
	mode := FileMode(bits) & ModePerm
	for i, special := range specialBits {
		if bits&(0o1000<<i) != 0 {
			mode |= special
		}
	}
	switch bits & syscall.S_IFMT {
	case syscall.S_IFDIR:
		return mode | ModeDir
	case syscall.S_IFLNK:
		return mode | ModeSymlink
	case syscall.S_IFIFO:
		return mode | ModeNamedPipe
	case syscall.S_IFSOCK:
		return mode | ModeSocket
	case syscall.S_IFBLK:
		return mode | ModeDevice
	case syscall.S_IFCHR:
		return mode | ModeDevice | ModeCharDevice
	}
	return mode
}

type fileStat struct {
	name string
	sys  syscall.Stat_t
}

func (s *fileStat) Name() string       { return s.name }
func (s *fileStat) Size() int64        { return s.sys.Size }
func (s *fileStat) Mode() FileMode     { return portableMode(s.sys.Mode) }
func (s *fileStat) ModTime() time.Time { return time.Unix(s.sys.Mtim.Unix()) }
func (s *fileStat) IsDir() bool        { return s.Mode().IsDir() }
func (s *fileStat) Sys() any           { return &s.sys }

func stat(op, name string, ask func(string, *syscall.Stat_t) error) (FileInfo, error) {
	info := &fileStat{name: path.Base(name)}
	if err := ask(name, &info.sys); err != nil {
		return nil, located(op, name, err)
	}
	return info, nil
}

func Stat(name string) (FileInfo, error)  { return stat("stat", name, syscall.Stat) }
func Lstat(name string) (FileInfo, error) { return stat("lstat", name, syscall.Lstat) }

func (f *File) Stat() (FileInfo, error) {
	if f.descriptor() == closed {
		return nil, f.failure("stat", closed)
	}
	return stat("stat", f.name, func(_ string, into *syscall.Stat_t) error { return syscall.Fstat(f.fd, into) })
}

func SameFile(fi1, fi2 FileInfo) bool {
	a, _ := fi1.(*fileStat)
	b, _ := fi2.(*fileStat)
	return a != nil && b != nil && a.sys.Dev == b.sys.Dev && a.sys.Ino == b.sys.Ino
}

type unixDirent struct {
	dir, name string
	kind      FileMode
}

func (d *unixDirent) Name() string            { return d.name }
func (d *unixDirent) IsDir() bool             { return d.kind.IsDir() }
func (d *unixDirent) Type() FileMode          { return d.kind }
func (d *unixDirent) Info() (FileInfo, error) { return Lstat(d.dir + "/" + d.name) }
func (d *unixDirent) String() string          { return fs.FormatDirEntry(d) }

// list converts up to n more entries, or all if n is not positive. Those that have vanished are left out.
func list[T any](f *File, n int, convert func(*unixDirent) (T, error)) ([]T, error) {
	items := []T{}
	if f.descriptor() == closed || !f.listed {
		entries, result := sys.ReadDir(f.descriptor())
		if result < 0 {
			return items, f.failure("readdirent", result)
		}
		f.entries, f.listed = entries, true
	}
	for f.entries != "" && (n <= 0 || len(items) < n) {
		entry := &unixDirent{dir: f.name, kind: portableMode(uint32(f.entries[0]) << 12)}
		unknown := f.entries[0] == 0
		entry.name, f.entries, _ = strings.Cut(f.entries[1:], "\x00")
		if unknown {
			if info, err := entry.Info(); err == nil {
				entry.kind = info.Mode().Type()
			}
		}
		if item, err := convert(entry); err == nil {
			items = append(items, item)
		} else if !IsNotExist(err) {
			return items, err
		}
	}
	if n > 0 && len(items) == 0 {
		return items, io.EOF
	}
	return items, nil
}

func (f *File) Readdir(n int) ([]FileInfo, error) { return list(f, n, (*unixDirent).Info) }

func (f *File) ReadDir(n int) ([]DirEntry, error) {
	return list(f, n, func(entry *unixDirent) (DirEntry, error) { return entry, nil })
}

func (f *File) Readdirnames(n int) (names []string, err error) {
	return list(f, n, func(entry *unixDirent) (string, error) { return entry.name, nil })
}

func ReadDir(name string) ([]DirEntry, error) {
	dir, err := OpenFile(name, O_RDONLY|syscall.O_DIRECTORY, 0)
	if err != nil {
		return nil, err
	}
	defer dir.Close()
	entries, err := dir.ReadDir(0)
	slices.SortFunc(entries, func(a, b DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
	return entries, err
}
