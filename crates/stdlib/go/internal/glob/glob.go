// Package glob finds the paths that match a pattern, in any file system.
package glob

import (
	"path"
	"strings"
)

const (
	special = `*?[\`
	// deepest bounds the elements of a pattern.
	deepest = 10000
)

// Expand matches one element at a time. list returns a directory's names in order.
func Expand(pattern string, exists func(string) bool, list func(dir string) []string) ([]string, error) {
	if _, err := path.Match(pattern, ""); err != nil || strings.Count(pattern, "/") >= deepest {
		return nil, path.ErrBadPattern
	}
	first := strings.IndexAny(pattern, special)
	if first < 0 {
		if !exists(pattern) {
			return nil, nil
		}
		return []string{pattern}, nil
	}
	start, _ := path.Split(pattern[:first])
	found := []string{path.Dir(start)}
	for element := range strings.SplitSeq(pattern[len(start):], "/") {
		var deeper []string
		for _, dir := range found {
			for _, name := range list(dir) {
				if matches, err := path.Match(element, name); err != nil {
					return nil, err
				} else if matches {
					deeper = append(deeper, path.Join(dir, name))
				}
			}
		}
		found = deeper
	}
	return found, nil
}
