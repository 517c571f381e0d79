// Package filepath handles the operating system's paths.
package filepath

import (
	"errors"
	"internal/glob"
	"io/fs"
	"os"
	slashed "path"
	"strings"
	"syscall"
)

const (
	Separator     = os.PathSeparator
	ListSeparator = os.PathListSeparator
)

var (
	ErrBadPattern       = errors.New("syntax error in pattern")
	SkipAll       error = fs.SkipAll
	SkipDir       error = fs.SkipDir
)

func Base(path string) string              { return slashed.Base(path) }
func Clean(path string) string             { return slashed.Clean(path) }
func Dir(path string) string               { return slashed.Dir(path) }
func Ext(path string) string               { return slashed.Ext(path) }
func IsAbs(path string) bool               { return slashed.IsAbs(path) }
func Join(elem ...string) string           { return slashed.Join(elem...) }
func Split(path string) (dir, file string) { return slashed.Split(path) }
func FromSlash(path string) string         { return path }
func ToSlash(path string) string           { return path }
func VolumeName(path string) string        { return "" }
func HasPrefix(p, prefix string) bool      { return strings.HasPrefix(p, prefix) }

func SplitList(path string) []string {
	if path == "" {
		return []string{}
	}
	return strings.Split(path, string(ListSeparator))
}

func IsLocal(path string) bool {
	return path != "" && !IsAbs(path) && !strings.HasPrefix(Clean(path)+"/", "../")
}

func Localize(path string) (string, error) {
	if !fs.ValidPath(path) || strings.Contains(path, "\x00") {
		return "", errors.New("invalid path")
	}
	return path, nil
}

func Abs(path string) (string, error) {
	if IsAbs(path) {
		return Clean(path), nil
	}
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	return Join(dir, path), nil
}

func elements(path string) []string {
	if path = Clean(path); path == "." || path == "/" {
		return nil
	}
	return strings.Split(strings.TrimPrefix(path, "/"), "/")
}

func Rel(basePath, targPath string) (string, error) {
	from, to := elements(basePath), elements(targPath)
	for len(from) > 0 && len(to) > 0 && from[0] == to[0] {
		from, to = from[1:], to[1:]
	}
	if IsAbs(basePath) != IsAbs(targPath) || len(from) > 0 && from[0] == ".." {
		return "", errors.New("Rel: can't make " + targPath + " relative to " + basePath)
	}
	return Clean(strings.Repeat("../", len(from)) + strings.Join(to, "/")), nil
}

func EvalSymlinks(path string) (string, error) {
	// resolved holds no link, so it is safe to shorten it lexically.
	resolved := "."
	for links := 0; path != ""; {
		if IsAbs(path) {
			resolved = "/"
		}
		element, rest, more := strings.Cut(strings.TrimLeft(path, "/"), "/")
		next := Join(resolved, element)
		info, err := os.Lstat(next)
		switch path = strings.TrimLeft(rest, "/"); {
		case err != nil:
			return "", err
		case info.Mode()&fs.ModeSymlink == 0:
			if resolved = next; more && !info.IsDir() {
				return "", syscall.ENOTDIR
			}
			continue
		case links == 255:
			return "", errors.New("EvalSymlinks: too many links")
		}
		target, err := os.Readlink(next)
		if err != nil {
			return "", err
		}
		if links++; more {
			target += "/"
		}
		path = target + path
	}
	return resolved, nil
}

func Match(pattern, name string) (matched bool, err error) {
	if matched, err = slashed.Match(pattern, name); err != nil {
		err = ErrBadPattern
	}
	return matched, err
}

func sortedNames(dir string) (names []string, err error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, err
}

func Glob(pattern string) (matches []string, err error) {
	exists := func(name string) bool {
		_, err := os.Lstat(name)
		return err == nil
	}
	matches, err = glob.Expand(pattern, exists, func(dir string) []string {
		names, _ := sortedNames(dir)
		return names
	})
	if err != nil {
		err = ErrBadPattern
	}
	return matches, err
}

// disk is the whole file system by its own paths. Its Stat follows no link, as walks must not.
type disk struct{}

func (disk) Open(name string) (fs.File, error)          { return os.Open(name) }
func (disk) Stat(name string) (fs.FileInfo, error)      { return os.Lstat(name) }
func (disk) ReadDir(name string) ([]fs.DirEntry, error) { return os.ReadDir(name) }

func WalkDir(root string, fn fs.WalkDirFunc) error { return fs.WalkDir(disk{}, root, fn) }

type WalkFunc func(path string, info fs.FileInfo, err error) error

func Walk(root string, fn WalkFunc) error {
	if err := walk(root, fn); err != SkipDir && err != SkipAll {
		return err
	}
	return nil
}

// walk returns SkipDir only for a file, and then the rest of its directory is skipped.
func walk(path string, visit WalkFunc) error {
	info, err := os.Lstat(path)
	if err == nil && !info.IsDir() {
		return visit(path, info, nil)
	}
	var names []string
	if err == nil {
		names, err = sortedNames(path)
	}
	err = visit(path, info, err)
	for i := 0; err == nil && i < len(names); i++ {
		err = walk(Join(path, names[i]), visit)
	}
	if err == SkipDir {
		return nil
	}
	return err
}
