// Package maphash hashes bytes and comparable values for hash tables. It is not cryptographic.
package maphash

import (
	"encoding/binary"
	"errors"
	"hash"
	"internal/machine"
	"internal/view"
	"math"
	"math/bits"
	"reflect"
)

// Seed chooses one hash function of many.
type Seed struct{ s uint64 }

func MakeSeed() Seed { return Seed{machine.Random() | 1} }

// A stream folds in eight bytes at a time, so the result does not depend on how the writes were cut.
type stream struct{ seed, state, partial, length uint64 }

func start(seed Seed) stream {
	if seed.s == 0 {
		panic("maphash: use of uninitialized Seed")
	}
	return stream{seed: seed.s, state: bits.RotateLeft64(seed.s, 29)}
}

func (s stream) fold(word uint64) uint64 {
	high, low := bits.Mul64(s.state^word, s.seed*0x9E3779B97F4A7C15)
	return high ^ low + s.seed
}

func (s stream) write(b []byte) stream {
	for len(b) > 0 {
		step := 1
		if s.length%8 == 0 && len(b) >= 8 {
			s.partial, step = binary.LittleEndian.Uint64(b), 8
		} else {
			s.partial |= uint64(b[0]) << (s.length % 8 * 8)
		}
		if b, s.length = b[step:], s.length+uint64(step); s.length%8 == 0 {
			s.state, s.partial = s.fold(s.partial), 0
		}
	}
	return s
}

func (s stream) word(w uint64) stream {
	s.state = s.fold(w)
	return s
}

func (s stream) sum() uint64 { return s.word(s.partial).word(s.length).fold(0) }

func (s stream) float(f float64) stream {
	switch {
	case f == 0:
		return s.word(0)
	case f != f:
		return s.word(machine.Random())
	}
	return s.word(math.Float64bits(f))
}

func (s stream) value(v reflect.Value) stream {
	switch kind := v.Kind(); {
	case kind == reflect.Invalid:
		return s.word(0)
	case kind == reflect.String:
		return s.word(uint64(v.Len())).write(view.Bytes(v.String()))
	case v.CanInt():
		return s.word(uint64(v.Int()))
	case v.CanUint():
		return s.word(v.Uint())
	case v.CanFloat():
		return s.float(v.Float())
	case v.CanComplex():
		return s.float(real(v.Complex())).float(imag(v.Complex()))
	case kind == reflect.Bool && v.Bool():
		return s.word(1)
	case kind == reflect.Bool:
		return s.word(0)
	case kind == reflect.Interface:
		return s.value(v.Elem())
	case kind == reflect.Pointer || kind == reflect.UnsafePointer || kind == reflect.Chan:
		return s.word(uint64(v.Pointer()))
	case kind == reflect.Array:
		for i := range v.Len() {
			s = s.value(v.Index(i))
		}
		return s
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).Name != "_" {
				s = s.value(v.Field(i))
			}
		}
		return s
	}
	panic(errors.New("maphash: hash of unhashable type " + v.Type().String()))
}

func Bytes(seed Seed, b []byte) uint64  { return start(seed).write(b).sum() }
func String(seed Seed, s string) uint64 { return Bytes(seed, view.Bytes(s)) }

func Comparable[T comparable](seed Seed, v T) uint64 {
	return start(seed).value(reflect.ValueOf(v)).sum()
}

func WriteComparable[T comparable](h *Hash, x T) {
	s := h.seeded()
	h.stream = s.word(s.length).value(reflect.ValueOf(x))
}

// Hash is a hash in progress. The zero value picks a random seed at first use.
type Hash struct {
	_      [0]func()
	stream stream
}

func (h *Hash) seeded() stream {
	if h.stream.seed == 0 {
		h.SetSeed(MakeSeed())
	}
	return h.stream
}

func (h *Hash) SetSeed(seed Seed)                 { h.stream = start(seed) }
func (h *Hash) Seed() Seed                        { return Seed{h.seeded().seed} }
func (h *Hash) Reset()                            { h.SetSeed(h.Seed()) }
func (h *Hash) Size() int                         { return 8 }
func (h *Hash) BlockSize() int                    { return 128 }
func (h *Hash) Sum64() uint64                     { return h.seeded().sum() }
func (h *Hash) Sum(b []byte) []byte               { return binary.LittleEndian.AppendUint64(b, h.Sum64()) }
func (h *Hash) Clone() (hash.Cloner, error)       { return &Hash{stream: h.seeded()}, nil }
func (h *Hash) WriteString(s string) (int, error) { return h.Write(view.Bytes(s)) }

func (h *Hash) Write(b []byte) (int, error) {
	h.stream = h.seeded().write(b)
	return len(b), nil
}

func (h *Hash) WriteByte(b byte) error {
	_, err := h.Write([]byte{b})
	return err
}

// Hasher gives a type a hash and an equality that agree.
type Hasher[T any] interface {
	Hash(*Hash, T)
	Equal(x, y T) bool
}

// ComparableHasher is the Hasher of the == operator.
type ComparableHasher[T comparable] struct{ _ [0]func(T) }

func (ComparableHasher[T]) Hash(h *Hash, v T) { WriteComparable(h, v) }
func (ComparableHasher[T]) Equal(x, y T) bool { return x == y }
