package fs

import (
	"errors"
	"internal/glob"
	"io"
	"path"
	"slices"
	"strings"
)

func withFile[T any](fsys FS, name string, use func(File) (T, error)) (result T, err error) {
	file, err := fsys.Open(name)
	if err != nil {
		return result, err
	}
	defer file.Close()
	return use(file)
}

func ReadFile(fsys FS, name string) ([]byte, error) {
	if able, ok := fsys.(ReadFileFS); ok {
		return able.ReadFile(name)
	}
	return withFile(fsys, name, func(file File) ([]byte, error) { return io.ReadAll(file) })
}

func Stat(fsys FS, name string) (FileInfo, error) {
	if able, ok := fsys.(StatFS); ok {
		return able.Stat(name)
	}
	return withFile(fsys, name, File.Stat)
}

func Lstat(fsys FS, name string) (FileInfo, error) {
	if able, ok := fsys.(ReadLinkFS); ok {
		return able.Lstat(name)
	}
	return Stat(fsys, name)
}

func ReadLink(fsys FS, name string) (string, error) {
	if able, ok := fsys.(ReadLinkFS); ok {
		return able.ReadLink(name)
	}
	return "", &PathError{"readlink", name, ErrInvalid}
}

func ReadDir(fsys FS, name string) ([]DirEntry, error) {
	if able, ok := fsys.(ReadDirFS); ok {
		return able.ReadDir(name)
	}
	return withFile(fsys, name, func(file File) ([]DirEntry, error) {
		dir, ok := file.(ReadDirFile)
		if !ok {
			return nil, &PathError{"readdir", name, errors.New("not implemented")}
		}
		entries, err := dir.ReadDir(-1)
		slices.SortFunc(entries, func(a, b DirEntry) int { return strings.Compare(a.Name(), b.Name()) })
		return entries, err
	})
}

func Glob(fsys FS, pattern string) (matches []string, err error) {
	if able, ok := fsys.(GlobFS); ok {
		return able.Glob(pattern)
	}
	exists := func(name string) bool {
		_, err := Stat(fsys, name)
		return err == nil
	}
	return glob.Expand(pattern, exists, func(dir string) (names []string) {
		entries, _ := ReadDir(fsys, dir)
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
		return names
	})
}

type WalkDirFunc func(path string, d DirEntry, err error) error

func WalkDir(fsys FS, root string, fn WalkDirFunc) error {
	info, err := Stat(fsys, root)
	if err == nil {
		err = walk(fsys, root, dirInfo{info}, fn)
	} else {
		err = fn(root, nil, err)
	}
	if err == SkipDir || err == SkipAll {
		return nil
	}
	return err
}

// walk returns SkipDir only for a file, and then the rest of its directory is skipped.
func walk(fsys FS, name string, entry DirEntry, visit WalkDirFunc) error {
	err := visit(name, entry, nil)
	if !entry.IsDir() {
		return err
	}
	var children []DirEntry
	if err == nil {
		if children, err = ReadDir(fsys, name); err != nil {
			err = visit(name, entry, err)
		}
	}
	for i := 0; err == nil && i < len(children); i++ {
		err = walk(fsys, path.Join(name, children[i].Name()), children[i], visit)
	}
	if err == SkipDir {
		return nil
	}
	return err
}

func Sub(fsys FS, dir string) (FS, error) {
	if !ValidPath(dir) {
		return nil, &PathError{"sub", dir, ErrInvalid}
	}
	if dir == "." {
		return fsys, nil
	}
	if able, ok := fsys.(SubFS); ok {
		return able.Sub(dir)
	}
	return &subFS{fsys, dir}, nil
}

type subFS struct {
	outer FS
	dir   string
}

func (s *subFS) relative(name string) string {
	if name == s.dir {
		return "."
	}
	return strings.TrimPrefix(name, s.dir+"/")
}

// forward applies an operation to the outer file system, and keeps the prefix out of its error.
func forward[T any](s *subFS, op, name string, operation func(FS, string) (T, error)) (result T, err error) {
	if !ValidPath(name) {
		return result, &PathError{op, name, ErrInvalid}
	}
	result, err = operation(s.outer, path.Join(s.dir, name))
	if located, ok := err.(*PathError); ok {
		err = &PathError{located.Op, s.relative(located.Path), located.Err}
	}
	return result, err
}

func (s *subFS) Open(name string) (File, error)          { return forward(s, "open", name, FS.Open) }
func (s *subFS) ReadDir(name string) ([]DirEntry, error) { return forward(s, "read", name, ReadDir) }
func (s *subFS) ReadFile(name string) ([]byte, error)    { return forward(s, "read", name, ReadFile) }
func (s *subFS) ReadLink(name string) (string, error)    { return forward(s, "readlink", name, ReadLink) }
func (s *subFS) Lstat(name string) (FileInfo, error)     { return forward(s, "lstat", name, Lstat) }
func (s *subFS) Sub(dir string) (FS, error)              { return forward(s, "sub", dir, Sub) }

func (s *subFS) Glob(pattern string) ([]string, error) {
	if pattern == "." {
		return []string{"."}, nil
	}
	matches, err := Glob(s.outer, s.dir+"/"+pattern)
	for i, match := range matches {
		matches[i] = s.relative(match)
	}
	return matches, err
}
