// Splitting, case folding, edit distance over runes, sorting and formatting.
package main

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

type lcg uint64

func (r *lcg) intn(n int) int {
	*r = *r*6364136223846793005 + 1442695040888963407
	return int(*r>>33) % n
}

var syllables = strings.Fields("ka Lo mi née ru sa Te vo zü an el is or un")

func paragraph(rng *lcg, words int) string {
	var out strings.Builder
	for range words {
		for range 1 + rng.intn(4) {
			out.WriteString(syllables[rng.intn(len(syllables))])
		}
		out.WriteString([]string{" ", " ", " ", ", ", ". "}[rng.intn(5)])
	}
	return out.String()
}

func distance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i, x := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j, y := range b {
			if x != y {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

func main() {
	rng := lcg(6)
	edits, length := 0, 0
	for range 900 {
		text := paragraph(&rng, 400)
		words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) })
		slices.Sort(words)
		words = slices.Compact(words)
		var lines []string
		for i, word := range words[1:] {
			d := distance([]rune(words[i]), []rune(word))
			edits += d
			lines = append(lines, fmt.Sprintf("%3d %-12s %d", i, word, d))
		}
		length += len(strings.ReplaceAll(strings.Join(lines, "\n"), "  ", " "))
		edits += distance([]rune(text[:300]), []rune(text[300:600]))
	}
	fmt.Println("edits", edits, "length", length)
}
