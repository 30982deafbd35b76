"""One receiver's log, in shapes that people have.

A shape is a header and a line, in which these stand for the packet's fields.
"""

import random


def fields(packet, line, draw, first):
    seconds = 7.3 + packet * 0.25 + draw.random() * 0.01
    return {
        "n": first + packet,
        "line": line + 1,  # the receiver's own count
        "frame": 976 + 3 * packet + draw.randrange(3),  # among other traffic
        "ms": round(1000 * seconds),
        "us": round(1e6 * seconds),
        "s": f"{seconds:.3f}",
        "whole_s": int(seconds),
        "epoch": 1_714_550_400 + packet,
        "clock": f"12:{int(seconds) // 60 % 60:02}:{seconds % 60:06.3f}",
        "rssi": -draw.randrange(60, 90),
        "lqi": draw.randrange(90, 110),
        "snr": draw.randrange(-40, 40) / 4,
        "adc": draw.randrange(1024),
        "temp": 20 + packet // 40,
        "rtp": 160 * packet,
    }


def log(shape, packets, seed=0, first=0):
    header, line = shape if isinstance(shape, tuple) else ("", shape)
    draw = random.Random(seed)
    lines = (line.format(**fields(n, at, draw, first)) for at, n in enumerate(packets))
    return "\n".join([*filter(None, [header]), *lines, ""])


# No option is needed.
READ = [
    "{n}",
    "{n} {rssi}",
    "{n},{lqi},{adc}",
    "{n}\t{ms}\t{temp}",
    "{n};{snr};{whole_s}",
    "{n} {line}",
    "{n} {rssi}dBm",
    "Received packet 'hello {n}' with RSSI {rssi}",
    "Packet: {n}\nRSSI: {rssi}\nSNR: {snr}\n",
    "{clock} -> Received packet {n} with RSSI {rssi}",
    "{s} {n}",
    "{epoch} {n} {rssi}",
    "{rssi},{n}",
    "2024-05-01 {clock},{n},{rssi}",
    "2024-05-01T{clock}Z;node A;{n}",
    "seq={n}",
    "t={ms} node=3 seq={n} rssi={rssi}",
    "millis={ms}, count={n}, lqi={lqi}",
    "[{clock}] <inf> app: rx seq {n} from 3 (len 20)",
    "\x1b[0;32mI ({ms}) espnow: Receive {line}th data, seq: {n}\x1b[0m",
    "May  1 {clock} gw lora[812]: DevAddr=26011F2A FCnt={n} SF7 lost=0",
    "Sequence number: {n}, RSSI: {rssi} dBm",
    "{line}: seq={n}",
    "seq={n} lost=2 loss={lqi}%",
    "Received packet\n  counter {n}\n  OK",
    "{{'seq': {n}, 'rssi': {rssi}}}",
    '{{"ts": {epoch}, "rx": {{"rssi": {rssi}}}, "packet": {{"seq": {n}}}}}',
    '{{"time": {ms}, "id": "{n}", "error": null}}',
    'v3/app/m7/up {{"uplink_message": {{"f_cnt": {n}, "rx_metadata": [{{"rssi": {rssi}}}]}}}}',
    '{{"deviceInfo": {{"devEui": "0101"}}, "fCnt": {n}, "fPort": 1, "object": {{"v": {adc}}}}}',
    ("seq,rssi", "{n},{rssi}"),
    ("millis,counter,rssi", "{ms},{n},{rssi}"),
    ("micros counter adc", "{us} {n} {adc}"),
    ("node;Zeit;Paket;SNR", "3;{clock};{n};{snr}"),
    ("rssi|lqi|pkt", "{rssi}|{lqi}|{n}"),
    ("# time seq rssi", "{ms}  {n}   {rssi}"),
    ("Range test 3, 868 MHz\n\ntime (s),packet,temp", "{whole_s},{n},{temp}"),
    ("rst:0x1 (POWERON_RESET),boot:0x13\nentry 0x400805f0\nms,n,rssi", "{ms},{n},{rssi}"),
    (",Timestamp,Seq No.", "{line},{epoch},{n}"),
    ("Packet,Sequence,Delta\n-,-,ms", "{line},{n},20"),
    ("line,seq", "{line},{n}"),
    ("#,id,seq", "{line},7,{n}"),
    ("frame.number\trtp.timestamp\trtp.seq", "{frame}\t{rtp}\t{n}"),
    ('"Packet","Sequence","Delta (ms)","Marker","Status"', '"{frame}","{n}","20.0","","OK"'),
    ("a,b,c", "{ms},{lqi},{n}"),
    ("seq,rssi,note", "{n},{rssi},"),
]
# Refused, with advice that leads to the right reading and to no other.
ADVISED = [
    "{ms} {n}",
    "{us},{n},{rssi}",
    "{ms},{rssi},{n}",
    "3 {n} {rssi}",
    "node 3 packet {n}",
    "{lqi} {n}",
    "{adc} {n}",
    "{frame} {n}",
    "{rtp}\t{n}",
    "[2, {adc}, 128, {n}, 0, 7]\t{clock}",
    "I ({ms}) app: got {n}",
    ("seq,id", "{rtp},{n}"),
    ("seq,id", "{lqi},{n}"),
]
# Two fields behave as counters. Refused, with both named.
IN_DOUBT = [
    "{line} {n}",
    "{clock} {line} {n}",
    "{whole_s} {n}",
    ("n,id,rssi", "{line},{n},{rssi}"),
    ("seq,payload", "{line},{n}"),
    ("rx_seq,tx_seq", "{line},{n}"),
    '{{"i": {line}, "n": {n}}}',
]
# These have no sequence number. Refused, with no advice that leads anywhere.
HOPELESS = [
    "{ms}",
    "{us} {rssi}",
    "{s} {rssi}",
    "{clock} {rssi}",
    "{rssi}",
    "{lqi}",
    "{adc} {lqi}",
    "3 {rssi}",
    "{temp} {rssi}",
    "seq={rtp}",
    "seq=7 rssi={rssi}",
    "seq={lqi}",
    ("millis,rssi", "{ms},{rssi}"),
    ("time", "{epoch}"),
    ("frame.number\tframe.time_relative", "{line}\t{s}"),
    ("time,temp,adc", "{clock},{temp},{adc}"),
    ("tcp.seq", "{rtp}"),
    ("user,loss", "{line},0.1"),
    '{{"ts": {epoch}, "rssi": {rssi}}}',
]
