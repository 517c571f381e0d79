// Package md5 is the hash of RFC 1321, which is no longer secure.
package md5

import (
	"hash"
	"internal/digest"
)

const Size, BlockSize = 16, 64

func New() hash.Hash { return digest.New(digest.MD5) }

func Sum(data []byte) (sum [Size]byte) {
	digest.Sum(digest.MD5, data, sum[:])
	return sum
}
