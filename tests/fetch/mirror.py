"""A loopback stand-in for the publishers, and made-up files in their layouts."""

import hashlib
import threading
import time
from dataclasses import dataclass
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from deltakw.grid.periods import add_months, days_between
from tests.feeds.samples import zipped

TOKYO = "www.tepco.co.jp/forecast/html/images/"
CHUBU = "powergrid.chuden.co.jp/denki_yoho_content_data/"
KYUSHU = "www.kyuden.co.jp/td_power_usages/csv/"
NOTICE = "<!DOCTYPE html><html><body>メンテナンス中です</body></html>".encode()


@dataclass
class Asked:
    path: str
    headers: dict
    body: bytes
    at: float


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.asked = Asked(self.path[1:], dict(self.headers), body, time.monotonic())
        self.server.asked.append(self.asked)
        answer = self.server.files.get(self.asked.path, 404)
        if isinstance(answer, list):  # in turn, and then the last for ever
            answer = answer.pop(0) if answer[1:] else answer[0]
        if callable(answer):
            answer(self)
        elif isinstance(answer, int):
            self.reply(answer, NOTICE)
        elif (tag := f'"{hashlib.sha256(answer).hexdigest()}"') == self.headers["If-None-Match"]:
            self.reply(304)
        else:
            self.reply(200, answer, {"ETag": tag})

    do_POST = do_GET

    def reply(self, status, body=b"", headers=None):
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | (headers or {})).items():
            if value is not None:
                self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class Mirror(ThreadingHTTPServer):
    """`files` has, by `host/path`, bytes, a status, a handler's function, or a list of them."""

    request_queue_size = 64

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.files, self.asked = {}, []
        self.url = f"http{'s' * bool(tls)}://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def handle_error(self, *_):
        """The client hangs up on some replies, as it should."""

    def paths(self):
        """What has been asked for since this was last called."""
        asked, self.asked = self.asked, []
        return [each.path for each in asked]

    def close(self):
        self.shutdown()
        self.server_close()


def answer(status, body=b"", **headers):
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    return lambda handler: handler.reply(status, body, named)


def cut(body):
    return answer(200, body[: len(body) // 2], Content_Length=len(body))


def denki_yoho(day, level=3000):
    stamp = f"{day:%Y/%m/%d}"
    lines = [
        f"{stamp} 23:55 UPDATE",
        "DATE,TIME,当日実績(５分間隔値)(万kW),太陽光発電実績(５分間隔値)(万kW)",
        *(f"{stamp},{n // 12}:{n % 12 * 5:02},{level + n * n % 13},{n % 5}" for n in range(288)),
    ]
    return "".join(f"{line}\r\n" for line in lines).encode("cp932")


def month_zip(month, level=3000, replaced=None):
    days = days_between(month, add_months(month, 1) - timedelta(days=1))
    files = {day: denki_yoho(day, level) for day in days} | (replaced or {})
    return zipped({f"{day:%Y%m%d}_power_usage.csv": data for day, data in files.items()})


def disclosure(day: date, stamp: date, slots=48):
    lines = [
        "ファイル更新日,ファイル更新時間,対象年月日",
        f"{stamp:%Y%m%d},18:55:00,{day:%Y%m%d}",
        "日付,時間コマ,時間帯_自,時間帯_至,エリア総需要量,エリア総発電量,エリア風力・太陽光発電量",
        *(
            f"{day:%Y%m%d},{n + 1},{n // 2}:{n % 2 * 30:02},{(n + 1) // 2}:{(n + 1) % 2 * 30:02},"
            f"{15_000_000 + 900 * n},15000000,{5000 * n + 100}"
            for n in range(slots)
        ),
    ]
    return "".join(f"{line}\r\n" for line in lines).encode("cp932")


def unit_list(areas):
    header = (
        "エリア,発電事業者,発電所コード,発電所名,発電形式,ユニット名,認可出力,認可出力（変更後）,"
        "適用開始日,稼働開始日,稼働終了日,最終更新日時\r\n"
    )
    row = '"{0}","甲電力","{1}0001","{0}第一","火力","1号機","700000","","","1900/01/01","9999/12/31","2024/04/01 09:00",\r\n'  # noqa: E501
    return (header + "".join(row.format(a, n) for n, a in enumerate(areas, 1))).encode("cp932")
