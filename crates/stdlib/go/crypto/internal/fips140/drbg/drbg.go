// Package drbg is the source of random bytes for all cryptography, bundled or from an installed Go.
package drbg

import (
	"internal/random"
	"io"
)

// Reader gives what Read does.
type Reader struct{}

func (Reader) Read(b []byte) (int, error) {
	Read(b)
	return len(b), nil
}

var testingReader io.Reader

// SetTestingReader replaces the system's source, until it is called with nil.
func SetTestingReader(r io.Reader) { testingReader = r }

// Read fills b or panics.
func Read(b []byte) {
	if testingReader != nil {
		if err := ReadWithReader(testingReader, b); err != nil {
			panic("crypto/rand: failed to read random data: " + err.Error())
		}
	} else if !random.Fill(b) {
		panic("crypto/rand: failed to read random data: the system's source failed")
	}
}

func ReadWithReader(r io.Reader, b []byte) error {
	_, err := io.ReadFull(r, b)
	return err
}

// ReadWithReaderDeterministic is what Go 1.25 calls.
func ReadWithReaderDeterministic(r io.Reader, b []byte) error { return ReadWithReader(r, b) }
