// Package sha512 gives an installed Go's cryptography the hashes of crypto/sha512, which it knows by their type.
package sha512

import (
	"crypto/internal/fips140"
	"hash"
	"internal/digest"
)

type Digest struct{ digest.Digest }

func New() *Digest        { return Of(digest.SHA512) }
func New384() *Digest     { return Of(digest.SHA384) }
func New512_224() *Digest { return Of(digest.SHA512_224) }
func New512_256() *Digest { return Of(digest.SHA512_256) }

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
