// Package hmac is the keyed hash of RFC 2104.
package hmac

import (
	"crypto/subtle"
	"errors"
	"hash"
)

type mac struct {
	inner, outer       hash.Hash
	innerKey, outerKey []byte
}

func New(h func() hash.Hash, key []byte) hash.Hash {
	m := &mac{inner: h(), outer: h()}
	if same(m.inner, m.outer) {
		panic("crypto/hmac: hash generation function does not produce unique values")
	}
	size := m.BlockSize()
	if len(key) > size {
		m.outer.Write(key)
		key = m.outer.Sum(nil)
	}
	m.innerKey, m.outerKey = masked(key, size, 0x36), masked(key, size, 0x5C)
	m.inner.Write(m.innerKey)
	return m
}

// same is false for values that cannot be compared.
func same(a, b hash.Hash) (equal bool) {
	defer func() { recover() }()
	return a == b
}

func masked(key []byte, size int, mask byte) []byte {
	block := make([]byte, size)
	copy(block, key)
	for i := range block {
		block[i] ^= mask
	}
	return block
}

func (m *mac) Size() int                   { return m.outer.Size() }
func (m *mac) BlockSize() int              { return m.inner.BlockSize() }
func (m *mac) Write(p []byte) (int, error) { return m.inner.Write(p) }

func (m *mac) Reset() {
	m.inner.Reset()
	m.inner.Write(m.innerKey)
}

func (m *mac) Sum(b []byte) []byte {
	extended := m.inner.Sum(b)
	m.outer.Reset()
	m.outer.Write(m.outerKey)
	m.outer.Write(extended[len(b):])
	return m.outer.Sum(extended[:len(b)])
}

type cloneError struct{}

func (cloneError) Error() string { return "crypto/hmac: hash does not support hash.Cloner" }
func (cloneError) Unwrap() error { return errors.ErrUnsupported }

func (m *mac) Clone() (hash.Cloner, error) {
	twin := *m
	for _, h := range []*hash.Hash{&twin.inner, &twin.outer} {
		original, ok := (*h).(hash.Cloner)
		if !ok {
			return nil, cloneError{}
		}
		clone, err := original.Clone()
		if err != nil {
			return nil, cloneError{}
		}
		*h = clone
	}
	return &twin, nil
}

// Equal takes the same time wherever the two differ.
func Equal(mac1, mac2 []byte) bool { return subtle.ConstantTimeCompare(mac1, mac2) == 1 }
