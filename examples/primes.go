// Counts primes with a sieve. Try `gyre explain examples/primes.go` to see what becomes of its loops.
package main

import "fmt"

func main() {
	const limit = 20_000_000
	composite := make([]bool, limit)
	count := 0
	for n := 2; n < limit; n++ {
		if composite[n] {
			continue
		}
		count++
		for multiple := n * n; multiple < limit; multiple += n {
			composite[multiple] = true
		}
	}
	fmt.Println(count, "primes below", limit)
}
