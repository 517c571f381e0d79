// Package sha1 is the hash of RFC 3174, which is no longer secure.
package sha1

import (
	"hash"
	"internal/digest"
)

const Size, BlockSize = 20, 64

func New() hash.Hash { return digest.New(digest.SHA1) }

func Sum(data []byte) (sum [Size]byte) {
	digest.Sum(digest.SHA1, data, sum[:])
	return sum
}
