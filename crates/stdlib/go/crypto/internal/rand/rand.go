// Package rand gives an installed Go's cryptography the bundled source of random bytes.
package rand

import (
	"crypto/rand"
	"io"
)

var Reader io.Reader = rand.Reader

// CustomReader ignores the caller's source, as Go does by default.
func CustomReader(r io.Reader) io.Reader { return Reader }

func IsDefaultReader(r io.Reader) bool { return r == Reader }
