// Prints the commonest words of standard input, as JSON: gyre examples/words.go -n 3 < README.md
package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"flag"
	"log"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
)

type entry struct {
	Word  string `json:"word"`
	Count int    `json:"count"`
}

func main() {
	wanted := flag.Int("n", 10, "how many words to print")
	flag.Parse()

	word, counts := regexp.MustCompile(`\pL{4,}`), map[string]int{}
	lines := bufio.NewScanner(os.Stdin)
	for lines.Scan() {
		for _, found := range word.FindAllString(lines.Text(), -1) {
			counts[strings.ToLower(found)]++
		}
	}
	if err := lines.Err(); err != nil {
		log.Fatal(err)
	}

	ranked := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(counts[b]-counts[a], strings.Compare(a, b))
	})
	out := json.NewEncoder(os.Stdout)
	for _, found := range ranked[:max(0, min(*wanted, len(ranked)))] {
		out.Encode(entry{found, counts[found]})
	}
}
