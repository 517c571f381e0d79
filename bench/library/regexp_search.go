// Searches a log for several patterns, as a whole and line by line.
package main

import (
	"fmt"
	"regexp"
	"strings"
)

func main() {
	var log strings.Builder
	for n := range 20000 {
		verb := []string{"GET", "POST", "PUT"}[n%3]
		fmt.Fprintf(&log, "10.0.%d.%d %s /items/%d user%d@example.org status=%d\n", n%256, n%199, verb, n*37, n%500, 200+n%7*50)
	}
	text := log.String()
	address := regexp.MustCompile(`[\w.]+@[\w.]+\.[a-z]+`)
	request := regexp.MustCompile(`^(\d+(?:\.\d+){3}) (GET|POST) (\S+)`)
	failure := regexp.MustCompile(`status=[45]\d\d`)
	addresses, paths, replaced := 0, 0, 0
	for range 8 {
		addresses += len(address.FindAllString(text, -1))
		for line := range strings.Lines(text) {
			if parts := request.FindStringSubmatch(line); parts != nil {
				paths += len(parts[3])
			}
		}
		replaced += len(failure.ReplaceAllString(text, "failed"))
	}
	fmt.Println(addresses, paths, replaced)
}
