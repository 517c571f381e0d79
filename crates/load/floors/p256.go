package nistec

import (
	"errors"
	"internal/curves"
)

// Go's own would build a table of 88 KB that only its ScalarBaseMult reads.
func init() {}

func (p *P256Point) ScalarMult(q *P256Point, scalar []byte) (*P256Point, error) {
	return p.setProduct(q.Bytes(), scalar)
}

func (p *P256Point) ScalarBaseMult(scalar []byte) (*P256Point, error) {
	return p.setProduct(nil, scalar)
}

func (p *P256Point) setProduct(point, scalar []byte) (*P256Point, error) {
	var product [curves.P256PointSize]byte
	if len(scalar) != curves.ScalarSize {
		return nil, errors.New("invalid scalar length")
	}
	return p.SetBytes(product[:curves.P256Multiply(product[:], point, scalar)])
}
