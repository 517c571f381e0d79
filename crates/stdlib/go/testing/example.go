package testing

import (
	"io"
	"os"
	"slices"
	"strings"
	"time"
)

type InternalExample struct {
	Name      string
	F         func()
	Output    string
	Unordered bool
}

func runExamples(examples []InternalExample) (ran, ok bool) {
	ok = true
	wanted := newSelector("run", options.run)
	for _, example := range examples {
		if selected, _ := wanted.selects(example.Name); selected {
			ran, ok = true, example.run() && ok
		}
	}
	return ran, ok
}

// captureStdout replaces os.Stdout until the returned function is called.
func captureStdout() (finish func() string) {
	r, w, err := os.Pipe()
	if err != nil {
		panic("testing: cannot capture an example's output: " + err.Error())
	}
	captured, original := make(chan []byte), os.Stdout
	go func() {
		defer r.Close()
		data, _ := io.ReadAll(r)
		captured <- data
	}()
	os.Stdout = w
	return func() string {
		w.Close()
		os.Stdout = original
		return string(<-captured)
	}
}

func (e InternalExample) run() (passed bool) {
	if options.verbose {
		console.announce(e.Name, "=== RUN   "+e.Name+"\n")
	}
	finish, started, returned := captureStdout(), time.Now(), false
	defer func() {
		complaint := e.compare(finish())
		if passed = returned && complaint == ""; !passed {
			console.announce(e.Name, resultLine("FAIL", e.Name, time.Since(started))+complaint)
		} else if options.verbose {
			console.announce(e.Name, resultLine("PASS", e.Name, time.Since(started)))
		}
	}()
	e.F()
	returned = true
	return
}

func sortedLines(text string) []string { return slices.Sorted(strings.SplitSeq(text, "\n")) }

func (e InternalExample) compare(output string) (complaint string) {
	switch got, want := strings.TrimSpace(output), strings.TrimSpace(e.Output); {
	case got == want:
	case !e.Unordered:
		return "got:\n" + got + "\nwant:\n" + want + "\n"
	case !slices.Equal(sortedLines(got), sortedLines(want)):
		return "got:\n" + output + "\nwant (unordered):\n" + e.Output + "\n"
	}
	return ""
}
