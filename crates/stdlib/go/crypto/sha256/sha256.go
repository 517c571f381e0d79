// Package sha256 has the SHA-224 and SHA-256 hashes of FIPS 180-4.
package sha256

import (
	"crypto/internal/fips140/sha256"
	"hash"
	"internal/digest"
)

const Size, Size224, BlockSize = 32, 28, 64

func New() hash.Hash    { return sha256.New() }
func New224() hash.Hash { return sha256.New224() }

func Sum256(data []byte) (sum [Size]byte) {
	digest.Sum(digest.SHA256, data, sum[:])
	return sum
}

func Sum224(data []byte) (sum [Size224]byte) {
	digest.Sum(digest.SHA224, data, sum[:])
	return sum
}
