package chacha20poly1305

import (
	"internal/cipher"

	"golang.org/x/crypto/internal/alias"
)

// room appends size bytes to dst, and copies the input to their start.
func room(dst []byte, size int, input, additionalData []byte) (whole, added []byte) {
	whole, added = sliceForAppend(dst, size)
	if alias.InexactOverlap(added, input) || alias.AnyOverlap(added, additionalData) {
		panic("chacha20poly1305: invalid buffer overlap")
	}
	copy(added, input)
	return whole, added
}

func (c *chacha20poly1305) seal(dst, nonce, plaintext, additionalData []byte) []byte {
	var tag [Overhead]byte
	whole, added := room(dst, len(plaintext)+Overhead, plaintext, additionalData)
	cipher.ChaChaPoly(c.key[:], append([]byte(nil), nonce...), additionalData, added[:len(plaintext)], tag[:], false)
	copy(added[len(plaintext):], tag[:])
	return whole
}

func (c *chacha20poly1305) open(dst, nonce, ciphertext, additionalData []byte) ([]byte, error) {
	size := len(ciphertext) - Overhead
	tag := [Overhead]byte(ciphertext[size:])
	whole, added := room(dst, size, ciphertext[:size], additionalData)
	if !cipher.ChaChaPoly(c.key[:], append([]byte(nil), nonce...), additionalData, added, tag[:], true) {
		clear(added)
		return nil, errOpen
	}
	return whole, nil
}
