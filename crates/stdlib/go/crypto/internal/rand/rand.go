// Package rand decides which source of random bytes a cryptographic function uses.
package rand

import (
	"crypto/internal/fips140/drbg"
	"internal/godebug"
	"internal/machine"
	"io"
)

var Reader io.Reader = drbg.Reader{}

// CustomReader ignores the caller's source, unless GODEBUG asks for the behaviour of Go before 1.26.
func CustomReader(r io.Reader) io.Reader {
	if godebug.New("cryptocustomrand").Value() == "1" {
		// Go keeps callers from depending on how much is read.
		if !IsDefaultReader(r) && machine.Random()%2 == 0 {
			r.Read(make([]byte, 1))
		}
		return r
	}
	return Reader
}

func IsDefaultReader(r io.Reader) bool {
	_, ok := r.(drbg.Reader)
	return ok
}

// SetTestingReader is what testing/cryptotest links to.
func SetTestingReader(r io.Reader) { drbg.SetTestingReader(r) }
