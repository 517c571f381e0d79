// Package path handles paths separated by slashes.
package path

import (
	"errors"
	"strings"
	"unicode/utf8"
)

var ErrBadPattern = errors.New("syntax error in pattern")

func IsAbs(path string) bool { return path != "" && path[0] == '/' }

// isClean is a quick test that most clean paths pass.
func isClean(path string) bool {
	return path != "" && path[len(path)-1] != '/' && !strings.HasPrefix(path, "./") &&
		!strings.Contains(path, "//") && !strings.Contains(path, "/.")
}

func Clean(path string) string {
	if isClean(path) {
		return path
	}
	var kept []string
	for _, element := range strings.Split(path, "/") {
		switch last := len(kept) - 1; {
		case element == "" || element == ".":
		case element == ".." && last >= 0 && kept[last] != "..":
			kept = kept[:last]
		case element != ".." || !IsAbs(path):
			kept = append(kept, element)
		}
	}
	if IsAbs(path) {
		return "/" + strings.Join(kept, "/")
	} else if len(kept) == 0 {
		return "."
	}
	return strings.Join(kept, "/")
}

func Join(elem ...string) string {
	for i, first := range elem {
		if first != "" {
			return Clean(strings.Join(elem[i:], "/"))
		}
	}
	return ""
}

func Split(path string) (dir, file string) {
	start := strings.LastIndexByte(path, '/') + 1
	return path[:start], path[start:]
}

func Dir(path string) string {
	dir, _ := Split(path)
	return Clean(dir)
}

func Base(path string) string {
	if _, file := Split(strings.TrimRight(path, "/")); file != "" {
		return file
	}
	return Clean(path)
}

func Ext(path string) string {
	_, file := Split(path)
	if dot := strings.LastIndexByte(file, '.'); dot >= 0 {
		return file[dot:]
	}
	return ""
}

// Match reports whether all of name matches a shell pattern.
func Match(pattern, name string) (matched bool, err error) {
	for rest := pattern; rest != ""; {
		if rest, _, err = matchTerm(rest, ""); err != nil {
			return false, err
		}
	}
	// On a mismatch, the latest star takes one more byte. Earlier stars never need to.
	var afterStar, starEnd string
	for pattern != "" || name != "" {
		if pattern != "" && pattern[0] == '*' {
			pattern = pattern[1:]
			afterStar, starEnd = pattern, name
			continue
		}
		size := 0
		if pattern != "" {
			pattern, size, _ = matchTerm(pattern, name)
		}
		if size > 0 {
			name = name[size:]
		} else if starEnd == "" || starEnd[0] == '/' {
			return false, nil
		} else {
			starEnd = starEnd[1:]
			pattern, name = afterStar, starEnd
		}
	}
	return true, nil
}

// matchTerm reads one term of the pattern, and returns how many bytes of name it matches.
func matchTerm(pattern, name string) (rest string, size int, err error) {
	r, size := utf8.DecodeRuneInString(name)
	var matches bool
	switch pattern[0] {
	case '?':
		rest, matches = pattern[1:], r != '/'
	case '[':
		rest, matches, err = matchClass(pattern[1:], r)
	default:
		if pattern = strings.TrimPrefix(pattern, `\`); pattern == "" {
			return "", 0, ErrBadPattern
		}
		rest, size, matches = pattern[1:], 1, name != "" && name[0] == pattern[0]
	}
	if !matches {
		size = 0
	}
	return rest, size, err
}

func matchClass(class string, r rune) (rest string, matches bool, err error) {
	rest, negated := strings.CutPrefix(class, "^")
	for first := true; first || rest[0] != ']'; first = false {
		var low rune
		low, rest = classMember(rest)
		high := low
		if rest != "" && rest[0] == '-' {
			high, rest = classMember(rest[1:])
		}
		if rest == "" {
			return "", false, ErrBadPattern
		}
		matches = matches || low <= r && r <= high
	}
	return rest[1:], matches != negated, nil
}

// classMember leaves nothing of a class that is malformed.
func classMember(class string) (member rune, rest string) {
	if class == "" || class[0] == '-' || class[0] == ']' {
		return 0, ""
	}
	class = strings.TrimPrefix(class, `\`)
	member, size := utf8.DecodeRuneInString(class)
	if member == utf8.RuneError && size == 1 {
		return 0, ""
	}
	return member, class[size:]
}
