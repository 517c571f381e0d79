// Package hashstate checks the saved state of a hash.
package hashstate

import "errors"

// Open returns what follows the magic, which must be size bytes.
func Open(pkg, magic string, size int, saved []byte) ([]byte, error) {
	if len(saved) < len(magic) || string(saved[:len(magic)]) != magic {
		return nil, errors.New(pkg + ": invalid hash state identifier")
	}
	if len(saved) != len(magic)+size {
		return nil, errors.New(pkg + ": invalid hash state size")
	}
	return saved[len(magic):], nil
}
