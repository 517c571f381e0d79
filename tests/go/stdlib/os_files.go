package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

func main() {
	dir, _ := os.MkdirTemp("", "files")
	defer os.RemoveAll(dir)
	os.Chdir(dir)
	fmt.Println(os.MkdirAll("a/b", 0o755), os.WriteFile("a/b/f.txt", []byte("hello"), 0o600), os.Symlink("a/b", "link"))

	f, _ := os.OpenFile("link/f.txt", os.O_RDWR, 0)
	f.WriteAt([]byte("J"), 0)
	data, _ := io.ReadAll(f)
	info, _ := f.Stat()
	fmt.Println(string(data), info.Name(), info.Size(), info.Mode(), f.Close(), f.Close())

	_, err := os.Open("missing")
	fmt.Println(err, errors.Is(err, fs.ErrNotExist), os.Remove("a"), os.Mkdir("a", 0))
	filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		fmt.Println(path, entry)
		return err
	})
	fmt.Println(filepath.Glob("*/[a-c]/*.t?t"))
	fmt.Println(filepath.EvalSymlinks("link/../b/f.txt"))
	fmt.Println(filepath.Rel("/x/y", "/x/z/w"))

	root, _ := os.OpenRoot("a")
	root.Symlink("../link", "out")
	_, err = root.Open("out/f.txt")
	fmt.Println(err)
	fmt.Println(fs.ReadFile(root.FS(), "b/f.txt"))
}

// expect: <nil> <nil> <nil>
// expect: Jello f.txt 5 -rw------- <nil> close link/f.txt: file already closed
// expect: open missing: no such file or directory true remove a: directory not empty mkdir a: file exists
// expect: . d ./
// expect: a d a/
// expect: a/b d b/
// expect: a/b/f.txt - f.txt
// expect: link L link
// expect: [a/b/f.txt] <nil>
// expect: a/b/f.txt <nil>
// expect: ../z/w <nil>
// expect: openat out/f.txt: path escapes from parent
// expect: [74 101 108 108 111] <nil>
