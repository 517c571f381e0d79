//go:build ignore

// This program writes rand_whitening.bin: the 607 words that math/rand's seeding is combined with, which a
// seeded sequence needs in order to equal Go's. It recovers them by running the generator's output backwards.
package main

import (
	"encoding/binary"
	"log"
	"math/rand"
	"os"
)

const longLag, shortLag = 607, 273

func main() {
	source := rand.NewSource(1).(rand.Source64)
	var sequence [2 * longLag]uint64
	for i := longLag; i < len(sequence); i++ {
		sequence[i] = source.Uint64()
	}
	for i := longLag - 1; i >= 0; i-- {
		sequence[i] = sequence[i+longLag] - sequence[i+longLag-shortLag]
	}
	state := uint64(1)
	lehmer := func() uint64 {
		state = state * 48271 % (1<<31 - 1)
		return state
	}
	for range 20 {
		lehmer()
	}
	var words []byte
	for i := range longLag {
		seeded := lehmer()<<40 ^ lehmer()<<20 ^ lehmer()
		words = binary.LittleEndian.AppendUint64(words, seeded^sequence[(2*longLag-shortLag-1-i)%longLag])
	}
	if err := os.WriteFile("rand_whitening.bin", words, 0o666); err != nil {
		log.Fatal(err)
	}
}
