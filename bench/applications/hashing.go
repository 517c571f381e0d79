// 32-bit mixing over byte slices: a table-driven checksum, a rotate-and-add mixer, and a Bloom filter.
package main

import (
	"encoding/binary"
	"fmt"
	"math/bits"
)

type lcg uint64

func (r *lcg) intn(n int) int {
	*r = *r*6364136223846793005 + 1442695040888963407
	return int(*r>>33) % n
}

var table [256]uint32

func checksum(data []byte) uint32 {
	sum := ^uint32(0)
	for _, b := range data {
		sum = table[byte(sum)^b] ^ sum>>8
	}
	return ^sum
}

type mixer struct{ lanes [4]uint32 }

func (m *mixer) absorb(data []byte) {
	for ; len(data) >= 16; data = data[16:] {
		var block [4]uint32
		for i := range block {
			block[i] = binary.LittleEndian.Uint32(data[4*i:])
		}
		a, b, c, d := m.lanes[0], m.lanes[1], m.lanes[2], m.lanes[3]
		for round := range 12 {
			a += b + block[round%4]
			d = bits.RotateLeft32(d^a, 13)
			c += d
			b = bits.RotateLeft32(b^c, -7)
		}
		m.lanes = [4]uint32{a, b, c, d}
	}
}

type filter []uint64

func (f filter) add(key []byte) (seen bool) {
	h := uint64(14695981039346656037)
	for _, b := range key {
		h = (h ^ uint64(b)) * 1099511628211
	}
	seen = true
	for range 4 {
		bit := h % uint64(len(f)*64)
		seen = seen && f[bit/64]&(1<<(bit%64)) != 0
		f[bit/64] |= 1 << (bit % 64)
		h = bits.RotateLeft64(h, 17) * 31
	}
	return seen
}

func main() {
	rng := lcg(5)
	for i := range table {
		table[i] = uint32(rng.intn(1 << 30))
	}
	data := make([]byte, 1<<20)
	for i := range data {
		data[i] = byte(rng.intn(16))
	}
	var m mixer
	sum, repeats := uint32(0), 0
	for round := range 60 {
		data[round]++
		sum += checksum(data)
		m.absorb(data)
		f := make(filter, 30011)
		for i := 0; i+6 <= len(data); i += 6 {
			if f.add(data[i : i+6]) {
				repeats++
			}
		}
	}
	fmt.Printf("%08x %08x %d\n", sum, m.lanes, repeats)
}
