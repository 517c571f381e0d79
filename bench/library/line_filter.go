// Filters standard input line by line, and sums what it would print.
package main

import (
	"bufio"
	"fmt"
	"hash/crc32"
	"os"
	"strings"
)

func main() {
	sum := crc32.NewIEEE()
	out := bufio.NewWriter(sum)
	kept := 0
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		if line := lines.Text(); strings.Contains(line, "level=error") {
			kept++
			fmt.Fprintln(out, strings.ToUpper(strings.Fields(line)[2]), len(line))
		}
	}
	out.Flush()
	fmt.Printf("%d %08x\n", kept, sum.Sum32())
}
