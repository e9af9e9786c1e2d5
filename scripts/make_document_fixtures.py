"""Rebuilds tests/fixtures/documents with writers that share no code with sitemill's readers.

pip install python-docx python-pptx openpyxl xlwt reportlab pypdf cryptography types-openpyxl types-reportlab
python scripts/make_document_fixtures.py
"""

import datetime
import io
import zlib
from pathlib import Path

import docx
import openpyxl
import pptx
import pypdf
import xlwt
from docx.oxml.parser import parse_xml
from PIL import Image
from pptx.util import Inches
from reportlab import platypus
from reportlab.lib.styles import getSampleStyleSheet
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

FOLDER = Path(__file__).parent.parent / "tests" / "fixtures" / "documents"
PARTS = [["Part", "Size", "Stock"], ["Seal", "12 mm", "40"], ["Valve | inlet", "20 mm", "7"]]
PROSE = (
    "The pump moves water from the lower tank to the upper one, and stops by itself when the upper tank is full. "
    "It needs little care, but its seal wears out and should be changed once a year, before the first frost."
)
WORD_NAMESPACES = (
    'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" '
    'xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"'
)


def word_document() -> None:
    document = docx.Document()
    document.core_properties.title = "Pump manual"
    document.core_properties.author = "Service team"
    document.add_heading("Pump care", 1)
    paragraph = document.add_paragraph("Keep *stars* and <tags>, ")
    paragraph.add_run("never").bold = True
    paragraph.add_run(" a secret").font.hidden = True
    link = document.part.relate_to(
        "../parts.html", "http://schemas.openxmlformats.org/officeDocument/2006/relationships/hyperlink", True
    )
    for change in [
        f"<w:del {WORD_NAMESPACES}><w:r><w:delText> dropped</w:delText></w:r></w:del>",
        f'<w:ins {WORD_NAMESPACES}><w:r><w:t xml:space="preserve"> lose the </w:t></w:r></w:ins>',
        f'<w:hyperlink {WORD_NAMESPACES} r:id="{link}"><w:r><w:t>parts list</w:t></w:r></w:hyperlink>',
    ]:
        paragraph._p.append(parse_xml(change))
    document.add_heading("Steps", 2)
    document.add_paragraph("Close the valve", "List Number")
    document.add_paragraph("Wait a minute.")
    document.add_paragraph("Open the lid", "List Number")
    for line in ["if worn:", "    replace(seal)"]:
        document.add_paragraph().add_run(line).font.name = "Courier New"
    table = document.add_table(3, 3)
    table.cell(1, 2).merge(table.cell(2, 2))
    for number, row in enumerate(PARTS):
        for column, text in enumerate(row[: 2 if number == 2 else 3]):
            table.cell(number, column).text = text
    document.save(str(FOLDER / "manual.docx"))


def slide_deck() -> None:
    deck = pptx.Presentation()
    slides = [deck.slides.add_slide(deck.slide_layouts[layout]) for layout in (0, 1, 1, 6)]
    for slide, title in zip(slides, ["Pump training", "Checks", "Hidden"], strict=False):
        slide.shapes.title.text = title
    slides[0].placeholders[1].text = "First day"
    points = slides[1].placeholders[1].text_frame
    points.text = "Every week"
    detail = points.add_paragraph()
    detail.text, detail.level = "Look for leaks", 1
    slides[1].notes_slide.notes_text_frame.text = "Pass the old seal round."
    slides[2].element.set("show", "0")
    table = slides[3].shapes.add_table(3, 3, Inches(1), Inches(1), Inches(6), Inches(2)).table
    for number, row in enumerate(PARTS):
        for column, text in enumerate(row):
            table.cell(number, column).text = text
    deck.save(str(FOLDER / "training.pptx"))


def workbook() -> None:
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Stock"
    sheet.append(["Stock in March"])
    sheet.append([])
    sheet.append(["Part", None, "Checked", "Worn", "Sold"])
    sheet.append(["Seal\nring", None, datetime.date(2024, 3, 5), 0.07, True])
    sheet.append(["Valve", None, None, 0.1 + 0.2, False])
    sheet["D4"].number_format = "0%"
    hidden = book.create_sheet("Hidden")
    hidden.append(["secret"])
    hidden.sheet_state = "hidden"
    far = book.create_sheet("Far apart")
    far["A1"], far["XFD1"], far["XFD1048576"] = "first", "last", 1
    book.save(FOLDER / "stock.xlsx")


def running_head(canvas: Canvas, _: object) -> None:
    canvas.setFont("Helvetica", 9)
    canvas.drawString(72, 810, "Pump works, service edition")
    canvas.drawString(290, 30, str(canvas.getPageNumber()))


def old_workbook() -> None:
    book = xlwt.Workbook()
    sheet = book.add_sheet("Stock")
    for column, name in enumerate(["Region", "Checked", "Stock"]):
        sheet.write(0, column, name)
    sheet.write_merge(1, 2, 0, 0, "Coast")
    for row, stock in [(1, 40), (2, 7.5)]:
        sheet.write(row, 1, datetime.date(2024, 3, 4 + row), xlwt.easyxf(num_format_str="D-MMM-YY"))
        sheet.write(row, 2, stock, xlwt.easyxf(num_format_str='0.0 "kg"'))
        sheet.write(row, 3, 1771)
    sheet.col(3).hidden = True
    sheet.write(3, 0, "Withdrawn")
    sheet.row(3).hidden = True
    hidden = book.add_sheet("Costs")
    hidden.write(0, 0, "Secret")
    hidden.visibility = 1
    book.save(str(FOLDER / "stock.xls"))


def pdf_files() -> None:
    styles = getSampleStyleSheet()
    story: list[platypus.Flowable] = [
        platypus.Paragraph("Pump care", styles["Heading1"]),
        platypus.Paragraph(PROSE, styles["BodyText"]),
        platypus.Paragraph(
            'Keep *stars*, and see the <a href="https://example.com/parts">parts list</a>', styles["BodyText"]
        ),
        platypus.Paragraph("Steps", styles["Heading2"]),
        platypus.Paragraph("Close the valve", styles["Bullet"], bulletText="•"),
        platypus.Paragraph("Open the lid", styles["Bullet"], bulletText="•"),
        platypus.Spacer(0, 10),
        platypus.Preformatted("if worn:\n    replace(seal)", styles["Code"]),
        platypus.PageBreak(),
        platypus.Paragraph("Ruled", styles["Heading2"]),
        platypus.Table([*PARTS, ["Long\nhose", "", "2"]], style=[("GRID", (0, 0), (-1, -1), 0.5, "black")]),
        platypus.Paragraph("Aligned", styles["Heading2"]),
        platypus.Table(PARTS),
    ]
    manual = FOLDER / "manual.pdf"
    template = platypus.SimpleDocTemplate(str(manual), title="Pump manual", author="Service team", invariant=1)
    template.build(story, onFirstPage=running_head, onLaterPages=running_head)

    for name, password in [("encrypted.pdf", "open sesame"), ("restricted.pdf", "")]:
        writer = pypdf.PdfWriter(clone_from=manual)
        writer.encrypt(password, "owner", algorithm="AES-256")
        writer.write(FOLDER / name)

    writer = pypdf.PdfWriter(clone_from=manual)
    bomb = pypdf.generic.StreamObject()
    bomb.set_data(zlib.compress(zlib.compress(b" " * (100 << 20))))
    name_of = pypdf.generic.NameObject
    bomb[name_of("/Type")] = name_of("/ObjStm")
    bomb[name_of("/Filter")] = pypdf.generic.ArrayObject([name_of("/FlateDecode")] * 2)
    writer._add_object(bomb)
    writer.encrypt("", "owner", algorithm="AES-128")
    writer.write(FOLDER / "restricted-bomb.pdf")

    picture = io.BytesIO()
    Image.new("L", (60, 80), 240).save(picture, "PNG")
    scan = Canvas(str(FOLDER / "scanned.pdf"), invariant=1)
    scan.drawImage(ImageReader(picture), 0, 0, 595, 842)
    scan.drawString(290, 30, "Page 1")
    scan.save()


if __name__ == "__main__":
    word_document()
    slide_deck()
    workbook()
    old_workbook()
    pdf_files()
