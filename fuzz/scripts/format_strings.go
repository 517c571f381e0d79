// Package check feeds one text to each of the library's small languages: the verbs of fmt, the layouts of time,
// regular expressions, and the literals of strconv. A NUL byte parts the pattern from the text it is used on.
package check

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

type point struct {
	X    int
	Name *string
	Rest []any
}

var (
	operands = []any{3, -7.25, "héllo", []byte("a\xff"), point{Rest: []any{nil, 'x'}}, uint8(200), 2 - 1i, map[string]bool{"k": true}, errors.New("no"), math.Inf(-1), &point{}, time.Second}
	moment   = time.Date(2026, 12, 31, 23, 4, 5, 120_000, time.FixedZone("ODD", -(3*3600+1800)))
	// A width of a million is valid, and only slow.
	hugeWidth = regexp.MustCompile(`\d{5}`)
)

func expect(holds bool, what string) {
	if !holds {
		panic(what)
	}
}

func Check(input []byte) {
	if len(input) == 0 {
		return
	}
	pattern, text, _ := strings.Cut(string(input[1:]), "\x00")
	[]func(pattern, text string){printing, scanning, layouts, expressions, literals}[input[0]%5](pattern, text)
}

func printing(pattern, text string) {
	if hugeWidth.MatchString(pattern) {
		return
	}
	arguments := operands[len(text)%len(operands):]
	printed := fmt.Sprintf(pattern, arguments...)
	expect(printed == string(fmt.Appendf(nil, pattern, arguments...)), "Appendf agrees with Sprintf")
	expect(!strings.Contains(printed, "(PANIC=") || strings.Contains(pattern, "PANIC"), "no operand panics")
	_ = fmt.Errorf(pattern, arguments...).Error()
}

func scanning(pattern, text string) {
	targets := []any{new(int), new(string), new(float32), new([]byte), new(uint8), new(bool), new(complex128), new(rune)}
	targets = targets[len(pattern)%len(targets):]
	count, err := fmt.Sscanf(text, pattern, targets...)
	expect(count == len(targets) || err != nil, "Sscanf fills every target or fails")
	count, err = fmt.Sscanln(text, targets...)
	expect(count == len(targets) || err != nil, "Sscanln fills every target or fails")
}

func layouts(pattern, text string) {
	for _, value := range []string{text, moment.Format(pattern)} {
		if parsed, err := time.Parse(pattern, value); err == nil {
			parsed.Format(pattern)
		} else {
			expect(err.Error() != "", "an error has a message")
		}
	}
	if duration, err := time.ParseDuration(text); err == nil {
		again, _ := time.ParseDuration(duration.String())
		expect(again == duration, "a duration survives a round trip")
	}
}

func expressions(pattern, text string) {
	compiled, err := regexp.Compile(pattern)
	if err != nil {
		return
	}
	found := compiled.FindStringSubmatchIndex(text)
	expect(compiled.MatchString(text) == (found != nil), "Match agrees with Find")
	expect(found == nil || 0 <= found[0] && found[0] <= found[1] && found[1] <= len(text), "a match lies in the text")
	compiled.ReplaceAllString(text, text)
}

func literals(pattern, text string) {
	if number, err := strconv.ParseFloat(pattern, 64); err == nil && number == number {
		for _, verb := range []byte("efgx") {
			again, _ := strconv.ParseFloat(strconv.FormatFloat(number, verb, -1, 64), 64)
			expect(again == number, "a float survives a round trip")
		}
	}
	strconv.ParseInt(pattern, 0, 64)
	strconv.ParseComplex(pattern, 128)
	strconv.Unquote(pattern)
	unquoted, err := strconv.Unquote(strconv.Quote(text))
	expect(err == nil && unquoted == text, "a string survives quoting")
}
