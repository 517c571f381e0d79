package main

import (
	"fmt"
	"net"
)

func main() {
	for _, text := range []string{"10.1.2.3", "01.2.3.4", "::", "1:0:0:2:0:0:0:3", "::ffff:127.0.0.1", "1::2::3", "fe80::1:"} {
		ip := net.ParseIP(text)
		fmt.Println(ip, ip.IsPrivate(), ip.IsLoopback(), ip.IsGlobalUnicast(), ip.DefaultMask())
	}
	ip, network, _ := net.ParseCIDR("192.168.5.77/20")
	fmt.Println(ip, network, network.Mask, network.Contains(net.IPv4(192, 168, 15, 1)), &net.TCPAddr{IP: net.IPv6loopback, Port: 80})
	for _, text := range []string{"[::1]:80", "host", "a:b:c", "[a:1"} {
		fmt.Println(net.SplitHostPort(text))
	}
	fmt.Println(net.ParseMAC("0000.5e00.5301"))
}

// expect: 10.1.2.3 true false true ff000000
// expect: <nil> false false false <nil>
// expect: :: false false false <nil>
// expect: 1:0:0:2::3 false false true <nil>
// expect: 127.0.0.1 false true false ff000000
// expect: <nil> false false false <nil>
// expect: <nil> false false false <nil>
// expect: 192.168.5.77 192.168.0.0/20 fffff000 true [::1]:80
// expect: ::1 80 <nil>
// expect:   address host: missing port in address
// expect:   address a:b:c: too many colons in address
// expect:   address [a:1: missing ']' in address
// expect: 00:00:5e:00:53:01 <nil>
