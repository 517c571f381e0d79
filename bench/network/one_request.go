// Makes one HTTP request, to a server of its own. Nearly all of the time is that of starting.
package main

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
)

func main() {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprintln(w, "hello") }))
	response, err := http.Get(server.URL)
	if err != nil {
		panic(err)
	}
	io.Copy(os.Stdout, response.Body)
}
