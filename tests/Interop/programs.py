"""Compiles an exported model to its language's standard, with warnings as errors, together with a main program."""
import subprocess


def run_program(source, main_text, given=""):
    """The rows of numbers that the program prints. A main program in C includes the model's file."""
    main, program = source.with_name("main" + source.suffix), source.with_name("program")
    main.write_text(main_text)
    command = (["gcc", "-std=c99", "-pedantic", "-Wextra", main, "-lm"] if source.suffix == ".c" else
               ["gfortran", "-std=f2008", "-pedantic", "-cpp", "-fcheck=all", "-Wno-unused-dummy-argument", source, main])
    subprocess.run([*command, "-O1", "-Wall", "-Werror", "-o", program], check=True, cwd=source.parent)
    lines = subprocess.run([program], input=given, text=True, capture_output=True, check=True).stdout.splitlines()
    return [[float(word) for word in line.split()] for line in lines]
