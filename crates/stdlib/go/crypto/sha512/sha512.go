// Package sha512 has the SHA-384, SHA-512 and truncated SHA-512 hashes of FIPS 180-4.
package sha512

import (
	"crypto/internal/fips140/sha512"
	"hash"
	"internal/digest"
)

const Size, Size224, Size256, Size384, BlockSize = 64, 28, 32, 48, 128

func New() hash.Hash        { return sha512.New() }
func New384() hash.Hash     { return sha512.New384() }
func New512_224() hash.Hash { return sha512.New512_224() }
func New512_256() hash.Hash { return sha512.New512_256() }

func Sum512(data []byte) (sum [Size]byte) {
	digest.Sum(digest.SHA512, data, sum[:])
	return sum
}

func Sum384(data []byte) (sum [Size384]byte) {
	digest.Sum(digest.SHA384, data, sum[:])
	return sum
}

func Sum512_224(data []byte) (sum [Size224]byte) {
	digest.Sum(digest.SHA512_224, data, sum[:])
	return sum
}

func Sum512_256(data []byte) (sum [Size256]byte) {
	digest.Sum(digest.SHA512_256, data, sum[:])
	return sum
}
