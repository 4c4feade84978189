"""Workbooks, written by other libraries than the one that reads them."""

import io

import numpy as np
import openpyxl
import xlwt
from odf import opendocument, table, text


def _saved(save):
    stream = io.BytesIO()
    save(stream)
    return stream.getvalue()


def xlsx(sheets, **styles):
    """`styles` are by cell of the last sheet, such as `C8={"number_format": "0%"}`."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    for cell, style in styles.items():
        for name, value in style.items():
            setattr(sheet[cell], name, value)
    return _saved(book.save)


def xls(sheets, **styles):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                if cell == "#DIV/0!":
                    sheet.row(down).set_cell_error(across, cell)
                elif cell is not None:
                    style = styles.get(f"{chr(65 + across)}{down + 1}", {})
                    sheet.write(down, across, cell, xlwt.easyxf(num_format_str=style.get("number_format")))
    return _saved(book.save)


def ods(sheets):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for row in rows:
            line = table.TableRow()
            for cell in row or [None]:
                line.addElement(_ods_cell(cell))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return _saved(book.save)


def _ods_cell(value):
    if value == "#DIV/0!":
        # As LibreOffice saves an error.
        cell = table.TableCell(valuetype="string", stringvalue="")
        cell.attributes["urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0", "value-type"] = "error"
        return cell
    if isinstance(value, tuple):
        # A number, and how its format shows it.
        cell = table.TableCell(valuetype="float", value=value[0])
        cell.addElement(text.P(text=value[1]))
        return cell
    if not isinstance(value, str):
        return table.TableCell() if value is None else table.TableCell(valuetype="float", value=value)
    cell = table.TableCell(valuetype="string")
    cell.addElement(text.P(text=value))
    return cell


def npy(values):
    return _saved(lambda stream: np.save(stream, values))
