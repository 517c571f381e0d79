// Package cipher is AES, GHASH, ChaCha20-Poly1305 and Keccak, for the floors of an installed Go's packages. Each works in place.
package cipher

// NewSerial gives the number that a key is to come with from now on.
func NewSerial() uint64

func Transform(serial uint64, key, block []byte, decrypts bool)

// Count adds GCM's key stream to data, and advances the counter.
func Count(serial uint64, key, counter, data []byte)

// Absorb adds data, padded to whole blocks, to a GHASH.
func Absorb(key, sum, data []byte)

// ChaChaPoly seals data and writes the tag, or else opens it and says whether the tag is right.
func ChaChaPoly(key, nonce, additional, data, tag []byte, opens bool) bool

// Keccak permutes the 200 bytes of SHA-3's state.
func Keccak(state []byte)
