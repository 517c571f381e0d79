package rand

import (
	"encoding/binary"
	"errors"
	"math/bits"
)

// PCG is O'Neill's 128-bit permuted congruential generator, with the DXSM output function.
type PCG struct{ hi, lo uint64 }

func NewPCG(seed1, seed2 uint64) *PCG   { return &PCG{seed1, seed2} }
func (p *PCG) Seed(seed1, seed2 uint64) { p.hi, p.lo = seed1, seed2 }

func (p *PCG) Uint64() uint64 {
	const (
		multiplier = 0x2360ED051FC65DA4_4385DF649FCCF645
		increment  = 0x5851F42D4C957F2D_14057B7EF767814F
		lowWord    = 1<<64 - 1
	)
	overflow, product := bits.Mul64(p.lo, multiplier&lowWord)
	lo, carry := bits.Add64(product, increment&lowWord, 0)
	hi := overflow + carry + increment>>64 + p.hi*(multiplier&lowWord) + p.lo*(multiplier>>64)
	p.hi, p.lo = hi, lo
	mixed := (hi ^ hi>>32) * 0xDA942042E4DD58B5
	return (mixed ^ mixed>>48) * (lo | 1)
}

func (p *PCG) MarshalBinary() ([]byte, error) { return p.AppendBinary(nil) }

func (p *PCG) AppendBinary(b []byte) ([]byte, error) {
	b = binary.BigEndian.AppendUint64(append(b, "pcg:"...), p.hi)
	return binary.BigEndian.AppendUint64(b, p.lo), nil
}

func (p *PCG) UnmarshalBinary(data []byte) error {
	state, ok := after(data, "pcg:")
	if !ok || len(state) != 16 {
		return errors.New("invalid PCG encoding")
	}
	p.Seed(binary.BigEndian.Uint64(state), binary.BigEndian.Uint64(state[8:]))
	return nil
}

func after(data []byte, label string) (rest []byte, ok bool) {
	if len(data) < len(label) || string(data[:len(label)]) != label {
		return data, false
	}
	return data[len(label):], true
}

// A key gives a batch of 128 numbers, of which the last four are the next key.
const usablePerKey = 124

// ChaCha8 is the ChaCha8Rand generator, as C2SP specifies it.
type ChaCha8 struct {
	key   [4]uint64
	batch [128]uint64
	used  int
	// Read keeps the high bytes of a number for its next call.
	spare      uint64
	spareBytes int
}

func expandKey(batch, key []uint64)

func NewChaCha8(seed [32]byte) *ChaCha8 {
	c := new(ChaCha8)
	c.Seed(seed)
	return c
}

func (c *ChaCha8) Seed(seed [32]byte) { c.restore(seed[:], 0) }

func (c *ChaCha8) restore(key []byte, used int) {
	for i := range c.key {
		c.key[i] = binary.LittleEndian.Uint64(key[8*i:])
	}
	expandKey(c.batch[:], c.key[:])
	c.used, c.spareBytes = used, 0
}

func (c *ChaCha8) Uint64() uint64 {
	if c.used >= usablePerKey {
		copy(c.key[:], c.batch[usablePerKey:])
		expandKey(c.batch[:], c.key[:])
		c.used = 0
	}
	c.used++
	return c.batch[c.used-1]
}

func (c *ChaCha8) Read(p []byte) (n int, err error) {
	for i := range p {
		if c.spareBytes == 0 {
			c.spare, c.spareBytes = c.Uint64(), 8
		}
		p[i] = byte(c.spare)
		c.spare, c.spareBytes = c.spare>>8, c.spareBytes-1
	}
	return len(p), nil
}

func (c *ChaCha8) MarshalBinary() ([]byte, error) { return c.AppendBinary(nil) }

func (c *ChaCha8) AppendBinary(b []byte) ([]byte, error) {
	if c.spareBytes > 0 {
		b = append(append(b, "readbuf:"...), byte(c.spareBytes))
		for i := range c.spareBytes {
			b = append(b, byte(c.spare>>(8*i)))
		}
	}
	b = binary.BigEndian.AppendUint64(append(b, "chacha8:"...), uint64(c.used))
	for _, word := range c.key {
		b = binary.LittleEndian.AppendUint64(b, word)
	}
	return b, nil
}

func (c *ChaCha8) UnmarshalBinary(data []byte) error {
	var spare []byte
	data, buffered := after(data, "readbuf:")
	if buffered {
		if len(data) == 0 || data[0] > 8 || int(data[0]) >= len(data) {
			return errors.New("invalid ChaCha8 Read buffer encoding")
		}
		spare, data = data[1:1+data[0]], data[1+data[0]:]
	}
	state, ok := after(data, "chacha8:")
	if !ok || len(state) != 40 || binary.BigEndian.Uint64(state) > usablePerKey {
		return errors.New("invalid ChaCha8 encoding")
	}
	c.restore(state[8:], int(state[7]))
	c.spare, c.spareBytes = 0, len(spare)
	for i, b := range spare {
		c.spare |= uint64(b) << (8 * i)
	}
	return nil
}
