// log/slog uses unsafe, and must not lend it to a script.
package main

import (
	"fmt"
	"log/slog"
	"os"
	"reflect"
)

func main() {
	noTime := func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return a
	}
	logger := slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{ReplaceAttr: noTime}))
	logger.Info("hi", "empty", "", slog.Group("g", "n", 1, slog.Group("none"))) // expect: level=INFO msg=hi empty="" g.n=1

	neighbours := &struct {
		none  [0]slog.Attr
		words [5]uintptr
	}{words: [5]uintptr{1, 1, 1, 1, 1}}
	pointee := func(v slog.Value) reflect.Value { return reflect.ValueOf(v).FieldByName("any").Elem().Elem() }
	fmt.Println(pointee(slog.GroupValue(neighbours.none[:]...)).IsZero()) // expect: true
	fmt.Println(pointee(slog.StringValue("text"[4:])).IsValid())          // expect: false
}
