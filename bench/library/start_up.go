// Start-up time with json, regexp and time in use.
package main

import (
	"encoding/json"
	"fmt"
	"regexp"
	"time"
)

func main() {
	day := time.Date(2024, time.March, 1, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	data, err := json.Marshal(map[string]any{"parts": regexp.MustCompile(`\d+`).FindAllString(day, -1)})
	fmt.Println(string(data), err)
}
