def area_code(number: str) -> str:
    return f"US-HSA{number}"
