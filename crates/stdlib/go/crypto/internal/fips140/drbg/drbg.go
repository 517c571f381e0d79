// Package drbg gives an installed Go's cryptography the bundled source of random bytes.
package drbg

import (
	"crypto/rand"
	"io"
)

func Read(b []byte) { rand.Read(b) }

func ReadWithReader(r io.Reader, b []byte) error {
	_, err := io.ReadFull(r, b)
	return err
}
