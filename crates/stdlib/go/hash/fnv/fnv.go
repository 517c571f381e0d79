// Package fnv has the Fowler-Noll-Vo hashes: FNV-1 multiplies before it mixes in a byte, FNV-1a after.
package fnv

import (
	"encoding/binary"
	"hash"
	"internal/hashstate"
	"math/bits"
)

// state serves every width. A 32-bit hash is the low half of lo.
type state struct {
	hi, lo    uint64
	size      uint8
	alternate bool
}

type sum32 struct{ state }
type sum64 struct{ state }

func start(size uint8, alternate bool) state {
	switch size {
	case 4:
		return state{0, 0x811C9DC5, size, alternate}
	case 8:
		return state{0, 0xCBF29CE484222325, size, alternate}
	}
	return state{0x6C62272E07BB0142, 0x62B821756295C58D, size, alternate}
}

func New32() hash.Hash32  { return &sum32{start(4, false)} }
func New32a() hash.Hash32 { return &sum32{start(4, true)} }
func New64() hash.Hash64  { return &sum64{start(8, false)} }
func New64a() hash.Hash64 { return &sum64{start(8, true)} }
func New128() hash.Hash   { return new(start(16, false)) }
func New128a() hash.Hash  { return new(start(16, true)) }

func (s *sum32) Sum32() uint32               { return uint32(s.lo) }
func (s *sum64) Sum64() uint64               { return s.lo }
func (s *sum32) Clone() (hash.Cloner, error) { return new(*s), nil }
func (s *sum64) Clone() (hash.Cloner, error) { return new(*s), nil }
func (s *state) Clone() (hash.Cloner, error) { return new(*s), nil }

func (s *state) Size() int                      { return int(s.size) }
func (s *state) BlockSize() int                 { return 1 }
func (s *state) Reset()                         { *s = start(s.size, s.alternate) }
func (s *state) MarshalBinary() ([]byte, error) { return s.AppendBinary(nil) }

func (s *state) Write(data []byte) (int, error) {
	sum, prime := s.lo, uint64(1<<24+0x193)
	if s.size == 8 {
		prime = 1<<40 + 0x1B3
	}
	switch {
	case s.size == 16:
		s.writeWide(data)
		return len(data), nil
	case s.alternate:
		for _, c := range data {
			sum = (sum ^ uint64(c)) * prime
		}
	default:
		for _, c := range data {
			sum = sum*prime ^ uint64(c)
		}
	}
	s.lo = sum
	return len(data), nil
}

// writeWide multiplies by the prime 1<<88 + 0x13B.
func (s *state) writeWide(data []byte) {
	for _, c := range data {
		before, after := uint64(0), uint64(c)
		if s.alternate {
			before, after = after, before
		}
		carry, lo := bits.Mul64(s.lo^before, 0x13B)
		s.hi, s.lo = s.hi*0x13B+carry+(s.lo^before)<<24, lo^after
	}
}

func (s *state) Sum(b []byte) []byte {
	switch s.size {
	case 4:
		return binary.BigEndian.AppendUint32(b, uint32(s.lo))
	case 16:
		b = binary.BigEndian.AppendUint64(b, s.hi)
	}
	return binary.BigEndian.AppendUint64(b, s.lo)
}

// magic numbers the six variants from 1.
func (s *state) magic() string {
	variant := rune(s.size/8*2 + 1)
	if s.alternate {
		variant++
	}
	return "fnv" + string(variant)
}

func (s *state) AppendBinary(b []byte) ([]byte, error) { return s.Sum(append(b, s.magic()...)), nil }

func (s *state) UnmarshalBinary(b []byte) error {
	sum, err := hashstate.Open("hash/fnv", s.magic(), s.Size(), b)
	for _, c := range sum {
		s.hi, s.lo = s.hi<<8|s.lo>>56, s.lo<<8|uint64(c)
	}
	return err
}
