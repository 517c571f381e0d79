// Package sha256 gives an installed Go's cryptography the hashes of crypto/sha256, which it knows by their type.
package sha256

import (
	"crypto/internal/fips140"
	"hash"
	"internal/digest"
)

type Digest struct{ digest.Digest }

func New() *Digest    { return Of(digest.SHA256) }
func New224() *Digest { return Of(digest.SHA224) }

func Of(kind digest.Kind) *Digest {
	d := new(Digest)
	digest.Init(&d.Digest, kind)
	return d
}

func (d *Digest) Clone() (hash.Cloner, error) { return new(*d), nil }

func (d *Digest) Sum(b []byte) []byte {
	fips140.RecordApproved()
	return d.Digest.Sum(b)
}
