package main

import (
	"net"
	"testing"
)

func TestTheSCPNamesWhatIsWrongWithItsPrepaidFlags(t *testing.T) {
	dir := t.TempDir()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	accounts, tariffs := fileWith(t, dir, "a.csv", "msisdn,balance\n4917,lots\n"), fileWith(t, dir, "t.csv", "name,per_minute\nall,\n")
	const scf = "scf --listen tcp://127.0.0.1:0 "
	expectRun(t, scf+"--accounts "+accounts+" --tariffs "+tariffs, exitUsage, "a.csv:2: balance", "t.csv:2: a call needs per_minute")
	expectRun(t, scf+"--tariffs "+dir+"/none.csv", exitUsage, "--tariffs", "none.csv")
	expectRun(t, scf+"--balance lots", exitUsage, "--balance", "such as 0.18", "such as 45s")
	expectRun(t, scf+"--balance -1s --text-price -1 --voucher 12", exitUsage, "--balance and", "--text-price cannot", `--voucher "12"`)
	expectRun(t, scf+"--country-code DE", exitUsage, "--country-code")
	expectRun(t, scf+"--time-zone Berlin", exitUsage, "--time-zone", "Berlin")
	expectRun(t, scf+"--api :0", exitUsage, "--api: :0 is not a loopback address")
	expectRun(t, scf+"--api "+taken.Addr().String(), exitFailed, "--api", "in use")
	expectRun(t, scf+"--records "+dir, exitFailed, "--records", "not a plain file")
}
